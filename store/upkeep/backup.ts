import {
  chmodSync,
  closeSync,
  cpSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import type { Verdict } from '@/engine';
import { codeOf, UserError } from '@/lib/errors';
import { Connection } from '@/lib/sqlite';
import { OUTBOX_FOLDER, outboxFiles, unlessGone } from '../backends/outbox';
import { ENGINE_FILE, SYSTEMS_FILE } from '../store';
import {
  CONTENTS_FILE,
  isCutToNothing,
  recordContents,
  requireStore,
  type VerifyOptions,
  verifyFolder,
} from './verify';

/** In the order in which they are copied. The record of changes, being the newer, then covers every observation. */
const DATABASES = [ENGINE_FILE, SYSTEMS_FILE];

const damaged = (problem: string) => new UserError(`the data is damaged, so nothing was changed: ${problem}`);

function flush(path: string): void {
  const descriptor = openSync(path, 'r+');
  fsyncSync(descriptor);
  closeSync(descriptor);
}

/** Fills a temporary folder, checks it, and only then gives it to `use`. A copy that is cut short is never taken for whole. */
function withCheckedCopy(
  parent: string,
  options: VerifyOptions,
  fill: (staging: string) => void,
  use: (staging: string) => void,
): Verdict {
  mkdirSync(parent, { recursive: true });
  const staging = mkdtempSync(join(parent, '.rackwatch-partial-'));
  try {
    fill(staging);
    const verdict = verifyFolder(staging, options);
    const [problem] = verdict.problems;
    if (problem) throw damaged(problem);
    for (const name of [...DATABASES, ...outboxFiles(staging)])
      if (existsSync(join(staging, name))) flush(join(staging, name));
    use(staging);
    return verdict;
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

const isVacant = (path: string) =>
  !existsSync(path) || (statSync(path).isDirectory() && readdirSync(path).length === 0);

function copyOutbox(from: string, to: string): void {
  for (const path of outboxFiles(from)) unlessGone(() => cpSync(join(from, path), join(to, path)));
}

/** Copies a data folder, each file as of one moment, while it is being used. */
export function backUp(folder: string, target: string): Verdict {
  requireStore(folder);
  if (!isVacant(target)) throw new UserError(`${target} exists already; a backup needs a new or empty folder`);
  const fill = (staging: string) => {
    copyOutbox(folder, staging);
    for (const name of DATABASES.filter((each) => existsSync(join(folder, each)))) {
      if (isCutToNothing(join(folder, name))) throw damaged(`${name} is empty`);
      const source = new Connection(join(folder, name), { timeout: 60_000 });
      try {
        source.prepare('VACUUM INTO ?').run(join(staging, name));
      } finally {
        source.close();
      }
    }
  };
  // Whatever the folder holds is worth a copy, so a missing engine file is the caller's to remark on.
  return withCheckedCopy(dirname(target), { hasCluster: true }, fill, (staging) => {
    recordContents(staging);
    flush(join(staging, CONTENTS_FILE));
    renameSync(staging, target);
  });
}

/** Every process that has a file open holds a shared lock on it, so an exclusive one is had only when there is none. */
function isInUse(file: string): boolean {
  if (!existsSync(file)) return false;
  const sqlite = new Connection(file, { timeout: 0 });
  try {
    sqlite.pragma('locking_mode = EXCLUSIVE');
    sqlite.exec('BEGIN EXCLUSIVE; COMMIT');
    return false;
  } catch (error) {
    return codeOf(error) === 'SQLITE_BUSY';
  } finally {
    sqlite.close();
  }
}

export const holdsData = (folder: string) => DATABASES.some((name) => existsSync(join(folder, name)));

/** Puts a backup in a data folder's place. What was there is moved into a subfolder, not deleted. */
export function restore(
  backup: string,
  folder: string,
  options: VerifyOptions = {},
): Verdict & { movedTo: string | undefined } {
  requireStore(backup);
  if (DATABASES.some((name) => isInUse(join(folder, name))))
    throw new UserError(`${folder} is in use: stop the server and any import first`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const isOurs = (name: string) =>
    [OUTBOX_FOLDER, CONTENTS_FILE].includes(name) || DATABASES.some((each) => name.startsWith(each));
  const movedTo = holdsData(folder)
    ? join(folder, `replaced-${new Date().toISOString().replace(/\D/g, '')}`)
    : undefined;
  const moveOurs = (from: string, to: string) => {
    mkdirSync(to, { recursive: true });
    for (const name of readdirSync(from).filter(isOurs)) renameSync(join(from, name), join(to, name));
  };
  const fill = (staging: string) => {
    copyOutbox(backup, staging);
    for (const name of readdirSync(backup).filter((each) => isOurs(each) && each !== OUTBOX_FOLDER)) {
      cpSync(join(backup, name), join(staging, name));
      chmodSync(join(staging, name), 0o600);
    }
  };
  const verdict = withCheckedCopy(folder, options, fill, (staging) => {
    rmSync(join(staging, CONTENTS_FILE), { force: true });
    if (movedTo) moveOurs(folder, movedTo);
    moveOurs(staging, folder);
  });
  return { ...verdict, movedTo };
}

export { type Verdict, verifyFolder };
