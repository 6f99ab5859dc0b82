import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { Engine, type Verdict, verifyEngine } from '@/engine';
import { messageOf, UserError } from '@/lib/errors';
import { checkIntegrity, type Database, openDatabase } from '@/lib/sqlite';
import { plural } from '@/lib/values';
import { outboxFiles, unlessGone, unpackPoll } from '../backends/outbox';
import { dayChanges, systems } from '../schema';
import { ENGINE_FILE, SYSTEMS_FILE } from '../store';

/** A backup's record of what it holds. */
export const CONTENTS_FILE = 'backup.json';

const contents = z.object({
  /** Each system's revision. */
  systems: z.record(z.string(), z.number()),
  /** Each index's documents; null if there was no engine file. */
  indices: z.record(z.string(), z.number()).nullable(),
  waitingPolls: z.number(),
});
type Contents = z.infer<typeof contents>;

/** SQLite takes a file that is shorter than its smallest page for a new database, and would make it one. */
const SMALLEST_DATABASE = 512;
/** Indices that are made again whenever they are needed. */
const CACHE = /^(digests|stations)-/;

export function requireStore(folder: string): void {
  if (!existsSync(join(folder, SYSTEMS_FILE)))
    throw new UserError(`${folder} holds no Rackwatch data: it has no ${SYSTEMS_FILE}`);
}

export const isCutToNothing = (file: string) => existsSync(file) && statSync(file).size < SMALLEST_DATABASE;

function inSystems<T>(folder: string, read: (database: Database) => T): T {
  const database = openDatabase(join(folder, SYSTEMS_FILE), 'store/migrations');
  try {
    return read(database);
  } finally {
    database.$client.close();
  }
}

function documentsByIndex(file: string): Record<string, number> {
  const engine = new Engine(file);
  try {
    const kept = engine.indices.get('*').filter(({ name }) => !CACHE.test(name));
    return Object.fromEntries(kept.map(({ name, documents }) => [name, documents]));
  } finally {
    engine.close();
  }
}

function contentsOf(folder: string): Contents {
  const rows = inSystems(folder, (database) => database.select().from(systems).all());
  return {
    systems: Object.fromEntries(rows.map(({ id, revision }) => [id, revision])),
    indices: existsSync(join(folder, ENGINE_FILE)) ? documentsByIndex(join(folder, ENGINE_FILE)) : null,
    waitingPolls: outboxFiles(folder).length,
  };
}

export function recordContents(folder: string): void {
  writeFileSync(join(folder, CONTENTS_FILE), `${JSON.stringify(contentsOf(folder), null, 2)}\n`);
}

function shortfalls(recorded: Contents, found: Contents): string[] {
  // A backup that has been written to since, as a data folder, has outgrown its record.
  if (Object.entries(found.systems).some(([id, revision]) => revision > (recorded.systems[id] ?? revision))) return [];
  if (recorded.indices && !found.indices) return [`${ENGINE_FILE} is missing`];
  const problems = [
    ...Object.entries(recorded.systems)
      .filter(([id, revision]) => found.systems[id] !== revision)
      .map(([id]) => `${SYSTEMS_FILE} does not hold the system "${id}" as it was backed up`),
    ...Object.entries(recorded.indices ?? {})
      .filter(([name, documents]) => found.indices?.[name] !== documents)
      .map(
        ([name, documents]) =>
          `${ENGINE_FILE} has ${found.indices?.[name] ?? 0} of the ${plural(documents, 'document')} that were backed up in [${name}]`,
      ),
  ];
  if (found.waitingPolls < recorded.waitingPolls)
    problems.push(
      `the outbox has ${found.waitingPolls} of the ${plural(recorded.waitingPolls, 'poll')} that were backed up`,
    );
  return problems;
}

export interface VerifyOptions {
  /** Whether the observations are elsewhere, so that there need be no engine file. */
  hasCluster?: boolean;
  onProgress?: (fraction: number) => void;
}

/** What is lacking from files that are each sound in themselves. */
function findMissing(folder: string, { hasCluster }: VerifyOptions): string[] {
  if (existsSync(join(folder, CONTENTS_FILE))) {
    let recorded: Contents;
    try {
      recorded = contents.parse(JSON.parse(readFileSync(join(folder, CONTENTS_FILE), 'utf8')));
    } catch {
      return [`${CONTENTS_FILE}, the record of what this backup holds, cannot be read`];
    }
    return shortfalls(recorded, contentsOf(folder));
  }
  if (hasCluster || existsSync(join(folder, ENGINE_FILE))) return [];
  return inSystems(folder, (database) => database.select().from(dayChanges).limit(1).get())
    ? [`${ENGINE_FILE} is missing; if the observations are in a cluster, set RACKWATCH_CLUSTER`]
    : [];
}

function damagedPolls(folder: string): string[] {
  return outboxFiles(folder).flatMap((path) => {
    const packed = unlessGone(() => readFileSync(join(folder, path)));
    return packed && !unpackPoll(packed) ? `${path} is damaged` : [];
  });
}

/** Checks a whole data folder, which may be in use, and a backup against its record too. */
export function verifyFolder(folder: string, options: VerifyOptions = {}): Verdict {
  requireStore(folder);
  const clean: Verdict = { indices: 0, segments: 0, rows: 0, problems: [] };
  const check = (name: string, verify: (file: string) => Verdict): Verdict => {
    const file = join(folder, name);
    if (isCutToNothing(file)) return { ...clean, problems: [`${name} is empty`] };
    try {
      const verdict = existsSync(file) ? verify(file) : clean;
      return { ...verdict, problems: verdict.problems.map((problem) => `${name}: ${problem}`) };
    } catch (error) {
      return { ...clean, problems: [`${name} cannot be opened: ${messageOf(error)}`] };
    }
  };
  const ofSystems = check(SYSTEMS_FILE, () => ({ ...clean, problems: inSystems(folder, checkIntegrity) }));
  const ofEngine = check(ENGINE_FILE, (file) => verifyEngine(file, options.onProgress));
  const damage = [...ofSystems.problems, ...ofEngine.problems, ...damagedPolls(folder)];
  return { ...ofEngine, problems: damage.length > 0 ? damage : findMissing(folder, options) };
}
