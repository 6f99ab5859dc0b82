import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { at } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import { DAY } from '@/lib/time/duration';
import { plural } from '@/lib/values';
import { isClutter } from '../entry';
import { contentsOf, type FileHistory, listHistories, type Version } from './repository';
import { extendsLines } from './versions';

// Which versions of which files an import reads from a clone.

type Tell = (note: string) => void;

/** The files of a GBFS feed that describe its stations, and those that say nothing of racks. */
const DESCRIBES = /(^|\/)(station_information|system_information|vehicle_types)\.json$/;
const IS_ASIDE = /(^|\/)(gbfs\w*|free_bike_status|vehicle_status|system_\w+|geofencing_zones|package(-lock)?)\.json$/;
const MAY_HOLD_ROWS = /\.((geo|nd)?jsonl?|[ct]sv|txt|xml|parquet|xlsx|db|sqlite3?|gz|zst|xz|bz2|zip)$/i;
const NOTES_KEPT = 5;

/** A list changes with every commit if it has a time in it. One a week finds stations that have since gone. */
function weekly(versions: Version[]): Version[] {
  const lastOfWeek = new Map(versions.map((version) => [Math.floor(version.time / (7 * DAY)), version]));
  return [...lastOfWeek.values()].reverse();
}

const toRead = ([path, { versions }]: [string, FileHistory]) => (DESCRIBES.test(path) ? weekly(versions) : versions);

function tellIfShallow(repository: string, name: string, tell: Tell): void {
  if (['shallow', '.git/shallow'].some((file) => existsSync(join(repository, file)))) {
    tell(`${name} is a shallow clone, which lacks older versions. "git fetch --unshallow" gets them.`);
  }
}

/** For `--git`: every version of what the pattern matches, with the GBFS station lists that lie beside it. */
export async function namedVersions(repository: string, name: string, pattern: string, tell: Tell) {
  const named = [...(await listHistories(repository, [pattern], true))].filter(([path]) => !isClutter(path));
  if (named.length === 0) throw new UserError(`no commit has a file "${pattern}"`);
  const folders = new Set(named.map(([path]) => posix.dirname(path)));
  const lists = [...folders].flatMap((folder) =>
    ['station_information', 'system_information', 'vehicle_types'].map(
      (file) => `:(literal)${posix.join(folder, file)}.json`,
    ),
  );
  const beside = folders.size > 100 ? [] : await listHistories(repository, lists, true);
  tellIfShallow(repository, name, tell);
  return [...new Map([...beside, ...named.sort(([a], [b]) => (a < b ? -1 : 1))])].flatMap(toRead);
}

/** How a file has changed: `overwritten` by new snapshots, `appended` to, or `edited` as a data set is corrected. */
function changeBetween(oldest: Buffer, newest: Buffer): 'overwritten' | 'appended' | 'edited' {
  if (extendsLines(oldest, newest)) return 'appended';
  if (/^\W{0,3}\s*[{[<]/.test(newest.toString('latin1', 0, 100))) return 'overwritten';
  const linesOf = (content: Buffer) => content.toString('latin1', 0, 2 ** 20).split(/\r?\n/);
  const [old, kept] = [linesOf(oldest).slice(1).filter(Boolean), new Set(linesOf(newest))];
  return old.filter((line) => kept.has(line)).length * 2 < old.length ? 'overwritten' : 'edited';
}

interface Noticed {
  versions: Version[];
  /** The files whose copies on disk are among those versions. */
  covered: Set<string>;
  /** The last commit of each file on disk that only grew. */
  grown: Map<string, number>;
}

/**
 * With no flag: the whole history of the files that a scraper overwrites, and the newest version of any other that is
 * not on disk. A file that the user named is read as it is. Whatever is left out is told.
 */
export async function noticedVersions(
  repository: string,
  name: string,
  { paths, areFiles }: { paths: string[]; areFiles: boolean },
  tell: Tell,
): Promise<Noticed> {
  const patterns = paths.filter(Boolean).map((path) => `:(literal)${path}`);
  const histories = [...(await listHistories(repository, patterns, !existsSync(join(repository, '.git', 'index'))))]
    .filter(([path]) => !isClutter(path) && MAY_HOLD_ROWS.test(path) && (DESCRIBES.test(path) || !IS_ASIDE.test(path)))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  const changed = histories.filter(([, { versions }]) => versions.length > 1);
  const ends = changed.flatMap(([, { versions }]) => [at(versions, 0), at(versions, versions.length - 1)]);
  const changes = new Map<string, { change: ReturnType<typeof changeBetween>; isOnDisk: boolean }>();
  let oldest: Buffer | undefined;
  for await (const [{ path }, content] of contentsOf(repository, ends)) {
    if (oldest) {
      const onDisk = await readFile(join(repository, path)).catch(() => undefined);
      changes.set(path, { change: changeBetween(oldest, content), isOnDisk: onDisk?.equals(content) === true });
    }
    oldest = oldest ? undefined : content;
  }

  const noticed: Noticed = { versions: [], covered: new Set(), grown: new Map() };
  const [whole, leftOut]: [string[], string[]] = [[], []];
  for (const history of histories) {
    const [path, { versions, isDeleted }] = history;
    const { change, isOnDisk } = changes.get(path) ?? {};
    const count = plural(versions.length, 'version');
    if (change === 'overwritten' && !areFiles && !isDeleted) {
      noticed.versions = noticed.versions.concat(toRead(history));
      if (isOnDisk) noticed.covered.add(path);
      if (!DESCRIBES.test(path)) whole.push(`${path} (${count})`);
      continue;
    }
    if (change === 'appended' && isOnDisk) noticed.grown.set(path, at(versions, versions.length - 1).time);
    if (!isDeleted && !existsSync(join(repository, path))) noticed.versions.push(at(versions, versions.length - 1));
    if (DESCRIBES.test(path)) continue;
    if (isDeleted) leftOut.push(`${path} (${count}, since deleted)`);
    else if (change && change !== 'appended') leftOut.push(`${path} (all but the newest of ${count})`);
  }
  const some = (items: string[]) =>
    items.slice(0, NOTES_KEPT).join(', ') + (items.length > NOTES_KEPT ? ` and ${items.length - NOTES_KEPT} more` : '');
  if (whole.length > 0) tell(`${name} is a git repository, so every version is read of ${some(whole)}.`);
  if (leftOut.length > 0) {
    tell(
      `Left out of the git history of ${name}: ${some(leftOut)}. To read every version, import the repository with --git <path>.`,
    );
  }
  if (!areFiles) tellIfShallow(repository, name, tell);
  return noticed;
}
