import { DAY } from '@/lib/time/duration';
import { formatSpan } from '@/lib/values';
import type { Store } from '@/store/store';
import type { ArchiveMonth, Network } from './archive';
import { placeOf } from './find';
import { monthOf, monthsBetween, monthsText } from './months';

/** A network as commands and pages show it. */
export interface NetworkSummary {
  id: string;
  name: string;
  place: string;
  archive: string;
  credit: string;
  licence: string;
  months: { month: string; size: number | null }[];
}

export const summarise = (network: Network, months = network.months): NetworkSummary => ({
  id: network.id,
  name: network.name,
  place: placeOf(network),
  archive: network.archive.name,
  credit: network.archive.credit,
  licence: network.archive.licence,
  months: months.map(({ month, size = null }) => ({ month, size })),
});

export interface Task extends ArchiveMonth {
  network: Network;
}

export interface Plan {
  /** In order of archive, then of time. A month that two archives have is there twice, in case the first is empty. */
  tasks: Task[];
  /** The months in range that an earlier run imported. */
  had: string[];
  notes: string[];
}

/** Which files to fetch: those in range that the system lacks, or that have been rewritten since it fetched them. */
export async function planHistory(
  store: Store,
  id: string,
  networks: Network[],
  { from, to }: { from?: string; to?: string },
): Promise<Plan> {
  const notes: string[] = [];
  const listed = [...new Set(networks.flatMap(({ months }) => months.map(({ month }) => month)))].sort();
  const thisMonth = monthOf(Date.now());
  const last = to === undefined ? listed.at(-1) : to < thisMonth ? to : thisMonth;
  const asked = monthsBetween(from ?? listed[0] ?? '', last ?? '');
  const missing = asked.filter((month) => !listed.includes(month));
  if (missing.length > 0) notes.push(`Missing from the archive: ${monthsText(missing)}.`);

  const keep = store.systems.find(id)?.keep;
  const expired = keep ? asked.filter((month) => month < monthOf(Date.now() - keep) && listed.includes(month)) : [];
  if (keep && expired.length > 0) {
    notes.push(
      `Left out, as "${id}" keeps only ${formatSpan(keep)}: ${monthsText(expired)}. "add ${id} --keep all" keeps more.`,
    );
  }

  // A month whose days have since been pruned has to be fetched again.
  const stored = new Set((await store.observations.days(id)).map(({ day }) => monthOf(day * DAY)));
  const fetched = store.archives.months(id).filter(({ month, rows }) => rows === 0 || stored.has(month));
  const tasks = networks.flatMap((network) =>
    network.months.flatMap((file) => {
      const earlier = fetched.filter(({ month }) => month === file.month);
      const isSettled = earlier.some((each) =>
        each.network === network.id ? each.rows !== null && each.stamp === file.stamp : each.rows !== 0,
      );
      return asked.includes(file.month) && !expired.includes(file.month) && !isSettled ? { ...file, network } : [];
    }),
  );
  const isHad = (month: string) =>
    fetched.some((each) => each.month === month && each.rows) && !tasks.some((task) => task.month === month);
  return { tasks, had: asked.filter(isHad), notes };
}

/** What will be fetched if all goes well: each month once. */
export const firstChoices = (tasks: Task[]) =>
  tasks.filter((task) => tasks.find(({ month }) => month === task.month) === task);
