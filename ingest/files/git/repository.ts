import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { codeOf, messageOf, UserError } from '@/lib/errors';
import { SECOND } from '@/lib/time/duration';
import { asBuffer } from '../bytes';

/** One state of a file. */
export interface Version {
  path: string;
  blob: string;
  commit: string;
  /** The author's time, which a rebase keeps. */
  time: number;
}

/** A version is held whole. */
const MAX_BLOB_BYTES = 256 * 2 ** 20;

export const isBare = (folder: string) => ['HEAD', 'objects', 'refs'].every((name) => existsSync(join(folder, name)));

/** The clone that a folder is, or lies in. */
export function findRepository(folder: string): string | undefined {
  if (isBare(folder) || existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : findRepository(dirname(folder));
}

function startGit(repository: string, args: string[]) {
  // Set within a git hook, these would point at another repository.
  const { GIT_DIR: _, GIT_WORK_TREE: __, ...inherited } = process.env;
  const child = spawn('git', ['-C', repository, '-c', 'core.quotePath=false', ...args], {
    // A partial clone would otherwise fetch what it lacks, one file at a time.
    env: { ...inherited, GIT_NO_LAZY_FETCH: '1', GIT_TERMINAL_PROMPT: '0', LC_ALL: 'C' },
  });
  let complaint = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    complaint = (complaint + text).slice(0, 2000);
  });
  child.stdin.on('error', () => {});
  const failure = new Promise<UserError | undefined>((resolve) => {
    child.on('error', (error) =>
      resolve(new UserError(codeOf(error) === 'ENOENT' ? 'git is not installed' : messageOf(error))),
    );
    child.on('close', (code) => {
      const reason = /^fatal: (.*)/m.exec(complaint)?.[1] ?? complaint.split('\n')[0];
      resolve(code === 0 ? undefined : new UserError(`git says: ${reason}`));
    });
  });
  return { child, failure };
}

async function* linesFrom(repository: string, args: string[]): AsyncGenerator<string> {
  const { child, failure } = startGit(repository, args);
  child.stdin.end();
  yield* createInterface({ input: child.stdout });
  const error = await failure;
  if (error) throw error;
}

/** Git quotes a path that has a quote, a backslash or a tab in it, much as JSON does. */
const unquoted = (path: string) => (path.startsWith('"') ? path.slice(1, -1).replace(/\\(["\\])/g, '$1') : path);

export interface FileHistory {
  /** Oldest first. */
  versions: Version[];
  isDeleted: boolean;
}

/** The history of each file that the patterns match: on the current branch, or on all if that has none. */
export async function listHistories(repository: string, patterns: string[], ofAnyBranch: boolean) {
  const format = ['--format=%H %at', '--raw', '--root', '--no-abbrev', '--no-renames', '--no-show-signature'];
  const histories = new Map<string, FileHistory>();
  for (const branches of ofAnyBranch ? ['HEAD', '--all'] : ['HEAD']) {
    const args = ['log', ...format, '--no-color', '--no-follow', '--full-history', '--ignore-missing', branches];
    let [commit, time] = ['', 0];
    for await (const line of linesFrom(repository, [...args, '--', ...patterns])) {
      const [, mode, blob = '', quotedPath = ''] = /^:\d+ (\d+) \w+ (\w+) \w+\t(.*)/.exec(line) ?? [];
      if (mode === undefined) {
        const [hash = '', seconds] = line.split(' ');
        if (seconds) [commit, time] = [hash.slice(0, 7), Number(seconds) * SECOND];
        continue;
      }
      const path = unquoted(quotedPath);
      const history = histories.get(path) ?? { versions: [], isDeleted: mode === '000000' };
      // Other modes are links and submodules.
      if (mode.startsWith('100')) history.versions.push({ path, blob, commit, time });
      histories.set(path, history);
    }
    if (histories.size > 0) break;
  }
  for (const [path, { versions }] of histories) {
    if (versions.length === 0) histories.delete(path);
    versions.reverse().sort((a, b) => a.time - b.time);
  }
  return histories;
}

/** The sizes of versions, in order. */
export async function sizesOf(repository: string, versions: Version[]): Promise<number[]> {
  const { child, failure } = startGit(repository, ['cat-file', '--batch-check=%(objectsize)', '--buffer']);
  child.stdin.end(versions.map(({ blob }) => `${blob}\n`).join(''));
  const sizes: number[] = [];
  for await (const line of createInterface({ input: child.stdout })) sizes.push(Number(line));
  if ((await failure) || sizes.some(Number.isNaN)) {
    throw new UserError('it is a partial clone, which lacks old versions: clone it without --filter');
  }
  return sizes;
}

/** The contents of versions, in order, all from one git process. */
export async function* contentsOf(repository: string, versions: Version[]): AsyncGenerator<[Version, Buffer]> {
  const { child, failure } = startGit(repository, ['cat-file', '--batch', '--buffer']);
  child.stdin.end(versions.map(({ blob }) => `${blob}\n`).join(''));
  const chunks: AsyncIterator<Uint8Array> = child.stdout[Symbol.asyncIterator]();
  let held: Buffer = Buffer.alloc(0);
  async function holdAtLeast(size: number): Promise<void> {
    const parts = [held];
    for (let length = held.length; length < size; ) {
      const next = await chunks.next();
      if (next.done) throw (await failure) ?? new Error('git stopped early');
      parts.push(asBuffer(next.value));
      length += next.value.length;
    }
    if (parts.length > 1) held = Buffer.concat(parts);
  }
  try {
    for (const version of versions) {
      while (!held.includes('\n')) await holdAtLeast(held.length + 1);
      const start = held.indexOf('\n') + 1;
      const size = Number(held.toString('latin1', 0, start).split(' ')[2]);
      const which = `${version.path} in commit ${version.commit}`;
      if (Number.isNaN(size)) throw new Error(`the clone lacks ${which}`);
      if (size > MAX_BLOB_BYTES) throw new Error(`${which} is larger than 256 MB: check it out, and import the file`);
      await holdAtLeast(start + size + 1);
      const content = held.subarray(start, start + size);
      held = held.subarray(start + size + 1);
      yield [version, content];
    }
  } finally {
    child.stdout.destroy();
    child.kill();
  }
}
