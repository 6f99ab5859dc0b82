import { createWriteStream } from 'node:fs';
import { mkdir, readdir, rm, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { UserError } from '@/lib/errors';
import { DAY } from '@/lib/time/duration';

const MAX_UPLOAD_BYTES = 4 * 2 ** 30;

export type UploadRole = 'observations' | 'stations';

/** Files sent from the browser, kept on disk between the preview and the import. */
export class Uploads {
  private readonly root: string;

  constructor(dataFolder: string) {
    this.root = join(dataFolder, 'uploads');
  }

  /** The name is kept for what it says, such as a date, but never decides where the file goes. */
  async save(id: string, role: UploadRole, name: string, body: AsyncIterable<Uint8Array>): Promise<void> {
    await this.discardAbandoned();
    const folder = this.folderOf(id);
    await mkdir(folder, { recursive: true });
    const position = String((await readdir(folder)).length).padStart(6, '0');
    const path = join(folder, `${position}~${role}~${name.replace(/[^\p{L}\p{N} ._()+-]/gu, '_').slice(-60)}`);
    async function* limited() {
      let size = 0;
      for await (const chunk of body) {
        size += chunk.length;
        if (size > MAX_UPLOAD_BYTES)
          throw new UserError('the file is larger than 4 GB: import it from the command line', 413);
        yield chunk;
      }
    }
    await pipeline(limited, createWriteStream(path)).catch(async (error) => {
      await rm(path, { force: true });
      throw error;
    });
  }

  /** The files as an import takes them. `roles` goes before what each was sent as, in the order in which they came. */
  async filesFor(id: string, roles: readonly string[]): Promise<{ paths: string[]; stations: string[] }> {
    const folder = this.folderOf(id);
    const names = (await readdir(folder).catch(() => [])).sort();
    const having = (role: UploadRole) =>
      names.filter((name, i) => (roles[i] ?? name.split('~')[1]) === role).map((name) => join(folder, name));
    return { paths: having('observations'), stations: having('stations') };
  }

  readonly nameOf = (path: string) => basename(path).replace(/^\d+~\w+~/, '');

  discard(id: string): Promise<void> {
    return rm(this.folderOf(id), { recursive: true, force: true });
  }

  private folderOf(id: string): string {
    if (!/^[a-z0-9-]{8,64}$/.test(id)) throw new UserError('an upload id is 8 to 64 of a-z, 0-9 and -');
    return join(this.root, id);
  }

  private async discardAbandoned(): Promise<void> {
    for (const id of await readdir(this.root).catch(() => [])) {
      const changedAt = (await stat(join(this.root, id)).catch(() => undefined))?.mtimeMs ?? Date.now();
      if (Date.now() - changedAt > DAY) await rm(join(this.root, id), { recursive: true, force: true });
    }
  }
}
