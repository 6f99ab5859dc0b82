import { parseTime } from '../common/times';

// What a file's name and folders say of its rows.

export const stemOf = (path: string) => (path.split(/[/\\]/).at(-1) ?? '').replace(/(\.[a-z]\w{1,6})+$/i, '');

const DATE = String.raw`(?<!\d)(?:(?<year>20\d\d)[-_./]?(?<month>\d\d)[-_./]?(?<day>\d\d)|(?<unordered>\d\d?[-_.]\d\d?[-_.]20\d\d))`;
const CLOCK = String.raw`(?<hour>\d\d)[-:_.h/]?(?<minute>\d\d)(?:[-:_./m]?(?<second>\d\d))?(?:[._]\d{3,9})?(?<half>[ _-]?[ap]m(?![a-z]))?(?<offset>Z|_?UTC|\+\d\d:?\d\d)?`;
const DATE_AND_CLOCK = new RegExp(String.raw`${DATE}(?:[T_\s/-]{0,3}${CLOCK})?(?!\d)`, 'gi');
const CLOCK_ALONE = /(?<![\d_:-]\d|\d)(?<hour>\d\d)[-:_h](?<minute>\d\d)(?:[-:_](?<second>\d\d))?$/;
const EPOCH = /(?<!\d)1\d{9}(\d{3})?(?!\d)/;

const isTime = (text: string) => (parseTime(text) ?? parseTime(text, 'mdy')) !== undefined;

/**
 * The date in a path, and the whole time if there is one, as `parseTime` reads them. The last date counts. One that ends
 * in its year is left as written, for the import's other dates to settle its order.
 */
export function timeInName(path: string): { date?: string; time?: string } {
  // Data lakes name their folders as in year=2024/month=09.
  const name = path.replaceAll('\\', '/').replace(/(?<=^|\/)\w+=/g, '');
  const match = [...name.matchAll(DATE_AND_CLOCK)].at(-1);
  const { year, month, day, unordered, ...clock } = match?.groups ?? {};
  const date = unordered?.replaceAll('_', '-') ?? `${year}-${month}-${day}`;
  if (!match || !isTime(date)) return { time: EPOCH.exec(name)?.[0] };
  const rest = name.slice(match.index + match[0].length);
  const parts = clock.hour ? clock : CLOCK_ALONE.exec(stemOf(rest))?.groups;
  if (!parts) return { date, time: EPOCH.exec(rest)?.[0] };
  const { hour, minute, second = '00', half = '', offset = '' } = parts;
  const time = `${date}T${hour}:${minute}:${second}${half.slice(-2)}${offset.replace('_', '')}`;
  return { date, time: isTime(time) ? time : undefined };
}

const PERIOD = /(^|[-_. ])(20\d\d[-_.]?(0[1-9]|1[0-2]))$/;
const SAYS_NOTHING = /^(data|status|history|log|availability|bikes|station.status|(part|data)[-_].*|20\d\d|\w+=.*)?$/i;

/** The station of a file that has no column for it: its name less any month, or its folder's if that says more. */
export function stationInName(path: string): string {
  const partition = /(?:^|[/\\])(?:station\w*|id)=([^/\\]+)/i.exec(path)?.[1];
  const stem = stemOf(path).replace(PERIOD, '');
  const folder = path
    .split(/[/\\]/)
    .slice(0, -1)
    .findLast((each) => !SAYS_NOTHING.test(each.replace(PERIOD, '')));
  // A station's own number may look like a year.
  const isOwn = /^\d+$/.test(stem) || !SAYS_NOTHING.test(stem);
  return partition ?? (isOwn || !folder || !/\d/.test(folder) ? stem || stemOf(path) : folder);
}
