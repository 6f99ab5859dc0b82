import { obtain } from '@/lib/arrays';
import { fold } from '@/lib/fold';
import { haversineMetres } from '@/lib/geo/distance';
import type { Station } from '@/store/stations/stations';

/** Racks that face each other across a street are seldom closer than this. */
const SAME_SPOT = 25;
/** How far a station may have been moved and kept its name, or been moved and renamed and kept its id. */
const SAME_NAME_REACH = 500;
const SAME_ID_REACH = 50;
/** The share of common ids that must be the same stations for the two to be taken as one numbering. */
const AGREEMENT = 0.8;

export interface Joining {
  /** Our id for each of the archive's. */
  ids: Map<string, string>;
  /** How many of them are stations that we knew. */
  joined: number;
}

const nameOf = ({ name }: Station) => fold(name ?? '');
const metresApart = (a: Station, b: Station) => a.location && b.location && haversineMetres(a.location, b.location);

/** The same id may be chance, as when one numbers its stations and the other its terminals. */
function looksAlike(theirs: Station, ours: Station): boolean {
  const metres = metresApart(theirs, ours);
  if (nameOf(theirs) !== '' && nameOf(theirs) === nameOf(ours)) return true;
  return metres === undefined ? !theirs.name || !ours.name : metres <= SAME_ID_REACH;
}

/**
 * Finds the stations of one month among those that a system has: by id, by what an earlier month settled, by name and
 * by place. No two become one. The rest keep their ids, after `prefix` where another station has the same.
 */
export function joinStations(
  archived: Station[],
  known: Station[],
  settled: ReadonlyMap<string, string>,
  prefix: string,
): Joining {
  const ids = new Map<string, string>();
  const free = new Map(known.map((station) => [station.id, station]));
  const unjoined = () => archived.filter(({ id }) => !ids.has(id));
  /** Only where neither side has a second candidate. */
  function joinBy(candidatesFor: (theirs: Station) => (Station | undefined)[]): void {
    const claims = new Map<string, { theirs: string; isSole: boolean }[]>();
    for (const theirs of unjoined()) {
      const candidates = candidatesFor(theirs).flatMap((ours) => (ours && free.has(ours.id) ? ours.id : []));
      for (const id of candidates)
        obtain(claims, id, () => []).push({ theirs: theirs.id, isSole: candidates.length === 1 });
    }
    for (const [ours, [claim, rival]] of claims) {
      if (!claim?.isSole || rival) continue;
      ids.set(claim.theirs, ours);
      free.delete(ours);
    }
  }

  const sharedIds = archived.filter(({ id }) => free.has(id)).length;
  joinBy((theirs) => [free.get(theirs.id)].filter((ours) => ours && looksAlike(theirs, ours)));
  const isOneNumbering = ids.size > 0 && ids.size >= AGREEMENT * sharedIds;
  joinBy(({ id }) => [free.get(settled.get(id) ?? '')]);

  const byName = new Map<string, Station[]>();
  for (const ours of free.values()) if (nameOf(ours)) obtain(byName, nameOf(ours), () => []).push(ours);
  const namesakes = (theirs: Station, reach: number) =>
    (byName.get(nameOf(theirs)) ?? []).filter((ours) => (metresApart(theirs, ours) ?? 0) <= reach);
  joinBy((theirs) => namesakes(theirs, SAME_NAME_REACH));
  joinBy((theirs) => namesakes(theirs, SAME_SPOT));
  if (isOneNumbering) joinBy(({ id }) => [free.get(id)]);
  const rest = [...free.values()];
  joinBy((theirs) => rest.filter((ours) => (metresApart(theirs, ours) ?? Number.POSITIVE_INFINITY) <= SAME_SPOT));

  const joined = ids.size;
  const taken = new Set(known.map(({ id }) => id));
  for (const { id } of unjoined()) ids.set(id, taken.has(id) ? `${prefix}:${id}` : id);
  return { ids, joined };
}
