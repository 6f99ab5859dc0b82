import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UserError } from '@/lib/errors';
import type { Store } from '@/store/store';

/** Loads districts from a form: the files `shapes` and `table`, and the command's options as fields. */
export async function uploadDistricts(store: Store, system: string, form: FormData): Promise<string[]> {
  const folder = await mkdtemp(join(tmpdir(), 'rackwatch-'));
  async function save(field: string) {
    const file = form.get(field);
    if (!(file instanceof File) || (file.size === 0 && file.name === '')) return undefined;
    await writeFile(join(folder, field), Buffer.from(await file.arrayBuffer()));
    return { path: join(folder, field), name: file.name };
  }
  try {
    const [shapes, table] = [await save('shapes'), await save('table')];
    if (!shapes) throw new UserError('shapes: expected a GeoJSON file or a zipped shapefile');
    const options = [...form].filter(([name, value]) => name !== 'shapes' && name !== 'table' && value !== '');
    const { loadDistricts } = await import('@/ingest/districts/load-districts');
    return await loadDistricts(store, system, { shapes, table }, Object.fromEntries(options));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
