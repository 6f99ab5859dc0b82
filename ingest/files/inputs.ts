import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { codeOf, messageOf, UserError } from '@/lib/errors';

/** A file on disk. */
export interface Input {
  path: string;
  /** What messages call it. */
  name: string;
  size: number;
  modified: number;
  /** Whether the user named this very file, rather than a folder that holds it. */
  isNamed: boolean;
}

/** What lies beside data in folders and archives, and is plainly not data. */
export const isClutter = (name: string) =>
  /(^|[/\\])(\.[^./\\]|__MACOSX)|(^|[/\\])(readme|licen[cs]e|notice|thumbs\.db)[^/\\]*$|\.(md|pdf|png|jpe?g|py|ipynb|sh)$/i.test(
    name,
  );

/** Every file under the given paths, in order of name. A path that is missing is an error before anything is read. */
export async function listInputs(paths: string[], nameOf = (path: string) => path): Promise<Input[]> {
  const inputs: Input[] = [];
  const visited = new Set<string>();

  async function visit(path: string, isNamed: boolean): Promise<void> {
    const stats = await stat(path).catch((error) => {
      const reason = codeOf(error) === 'ENOENT' ? 'no such file or folder' : messageOf(error);
      throw new UserError(`cannot read ${nameOf(path)}: ${reason}`);
    });
    if (stats.isFile()) {
      inputs.push({ path, name: nameOf(path), size: stats.size, modified: stats.mtimeMs, isNamed });
    } else if (stats.isDirectory()) {
      // Links may lead in a circle.
      const real = await realpath(path);
      if (visited.has(real)) return;
      visited.add(real);
      for (const name of (await readdir(path)).sort()) if (!isClutter(name)) await visit(join(path, name), false);
    } else if (isNamed) {
      throw new UserError(
        `cannot read ${nameOf(path)}: an import reads each file twice, so it needs a file, not a pipe`,
      );
    }
  }

  for (const path of paths) if (paths.length === 1 || !isClutter(basename(path))) await visit(path, true);
  return inputs;
}
