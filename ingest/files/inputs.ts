import { createReadStream } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, posix, relative, sep } from 'node:path';
import type { Readable } from 'node:stream';
import { obtain } from '@/lib/arrays';
import { codeOf, messageOf, UserError } from '@/lib/errors';
import { isClutter } from './entry';
import { namedVersions, noticedVersions } from './git/choose';
import { findRepository, isBare, sizesOf } from './git/repository';
import type { GitSource } from './git/versions';
import { spool } from './spool';
import type { TableChoice } from './wrappings/unpacking';

/** A file on disk, or versions of files in a git repository. */
export interface Input {
  path: string;
  /** What messages call it. */
  name: string;
  size: number;
  modified: number;
  /** Its last commit, if it is a file that a scraper adds to. */
  takenAt?: number;
  /** Whether the user named this very file, rather than a folder that holds it. */
  isNamed: boolean;
  tables?: TableChoice;
  git?: GitSource;
}

export interface InputOptions extends TableChoice {
  /** From `--git`: a path or pattern within each of the given repositories. */
  git?: string;
  /** Without it, nobody looks for git histories unasked, as there would be no way to say what was found. */
  tell?(note: string): void;
  signal?: AbortSignal;
}

/** A command line has room for this many paths on any system. */
const MAX_GIT_PATHS = 100;

const within = (repository: string, path: string) => relative(repository, path).replaceAll(sep, '/');

/** Every file under the given paths, in order of name. A path that is missing is an error before anything is read. */
export async function listInputs(
  paths: string[],
  nameOf = (path: string) => path,
  { git, tell, signal, ...tables }: InputOptions = {},
): Promise<Input[]> {
  const inputs: Input[] = [];
  const visited = new Set<string>();
  /** Files whose content comes from a git history. */
  const covered = new Set<string>();
  const grown = new Map<string, number>();
  const namedFiles: string[] = [];

  const statOf = (path: string) =>
    stat(path).catch((error) => {
      const reason = codeOf(error) === 'ENOENT' ? 'no such file or folder' : messageOf(error);
      throw new UserError(`cannot read ${nameOf(path)}: ${reason}`);
    });

  async function addPipe(pipe: Readable, name: string): Promise<void> {
    const path = await spool(pipe, signal);
    inputs.push({ path, name, size: (await stat(path)).size, modified: 0, isNamed: true, tables });
  }

  async function addVersions(name: string, source: GitSource): Promise<void> {
    if (source.versions.length === 0) return;
    const size = (await sizesOf(source.repository, source.versions)).reduce((sum, each) => sum + each);
    inputs.push({ path: source.repository, name, size, modified: 0, isNamed: true, tables, git: source });
  }

  async function addHistory(path: string, pattern: string): Promise<void> {
    const [name, real] = [nameOf(path), await statOf(path).then(() => realpath(path))];
    const repository = findRepository(real);
    if (!repository) throw new UserError(`--git reads from a git repository, which ${name} is not`);
    try {
      const fromTop = posix.join(within(repository, real), pattern.replaceAll(sep, '/'));
      const versions = await namedVersions(repository, name, fromTop, tell ?? (() => {}));
      await addVersions(repository === real ? name : repository, { repository, versions });
    } catch (error) {
      throw new UserError(`cannot read the git history of ${name}: ${messageOf(error)}`);
    }
  }

  async function notice(repository: string, name: string, reals: string[], areFiles: boolean): Promise<void> {
    if (!tell) return;
    const wanted = { paths: reals.map((real) => within(repository, real)), areFiles };
    try {
      const noticed = await noticedVersions(repository, name, wanted, tell);
      await addVersions(name, { repository, versions: noticed.versions });
      for (const [path, time] of noticed.grown) grown.set(join(repository, path), time);
      for (const path of noticed.covered) covered.add(join(repository, path));
    } catch (error) {
      if (!areFiles) tell(`The git history of ${name} is left out, as it cannot be read: ${messageOf(error)}.`);
    }
  }

  async function visit(path: string, isNamed: boolean): Promise<void> {
    const stats = await statOf(path);
    if (stats.isFile()) {
      if (covered.size > 0 && !isNamed && covered.has(await realpath(path))) return;
      inputs.push({ path, name: nameOf(path), size: stats.size, modified: stats.mtimeMs, isNamed, tables });
      if (isNamed && namedFiles.length < MAX_GIT_PATHS) namedFiles.push(await realpath(path));
    } else if (stats.isDirectory()) {
      // Links may lead in a circle.
      const real = await realpath(path);
      if (visited.has(real)) return;
      visited.add(real);
      const names = (await readdir(path)).sort();
      const isClone = names.includes('.git') || (names.includes('HEAD') && isBare(real));
      const repository = isClone ? real : isNamed ? findRepository(real) : undefined;
      if (repository) await notice(repository, isClone ? nameOf(path) : repository, [real], false);
      if (isClone && !names.includes('.git')) return;
      for (const name of names) if (!isClutter(name)) await visit(join(path, name), false);
    } else if (isNamed) {
      await addPipe(createReadStream(path), nameOf(path));
    }
  }

  for (const path of paths) {
    if (git !== undefined) await addHistory(path, git);
    else if (path === '-') await addPipe(standardInput(), 'standard input');
    else if (paths.length === 1 || !isClutter(basename(path))) await visit(path, true);
  }
  const byRepository = new Map<string | undefined, string[]>();
  for (const file of namedFiles) obtain(byRepository, findRepository(dirname(file)), () => []).push(file);
  for (const [repository, files] of byRepository) if (repository) await notice(repository, repository, files, true);
  for (const input of grown.size > 0 ? inputs : []) input.takenAt = grown.get(await realpath(input.path));
  return inputs;
}

function standardInput(): Readable {
  if (process.stdin.isTTY) throw new UserError('"-" stands for standard input, but nothing is piped in');
  if (process.stdin.readableEnded) throw new UserError('standard input can be read only once: name a file instead');
  return process.stdin;
}
