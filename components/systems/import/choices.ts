import type { TablePreview } from '@/app/types';
import type { SentFile } from './use-upload';

/** What the user has overruled. Whatever is missing or empty is left to the import. */
export interface Choices {
  /** By field, as `--column` takes it: a header, a position from 1, or nothing for no column. */
  columns: Record<string, string>;
  encoding?: string;
  timezone?: string;
  timesIn?: string;
  dateOrder?: string;
  table?: string;
  history?: 'changes' | 'snapshots';
}

export interface Destination {
  system: string;
  name?: string;
}

/** A header reads better in a command, and holds for files whose columns come in another order. */
function referenceTo({ headers }: TablePreview, position: number): string {
  const header = headers[position]?.trim() ?? '';
  const isClear =
    /\D/.test(header) && headers.filter((other) => other.trim().toLowerCase() === header.toLowerCase()).length === 1;
  return isClear ? header : String(position + 1);
}

/** In the menu, beside the fields: a column whose bikes are added to those of another. */
export const MORE_BIKES = 'more bikes';

/** Gives a column a role, or none. If one other column had that role, the two change places. */
export function withRole(
  columns: Choices['columns'],
  table: TablePreview,
  position: number,
  choice: string,
): Choices['columns'] {
  const othersWith = (field: string) => table.roles.flatMap((each, i) => (each === field && i !== position ? i : []));
  const joined = (positions: number[]) => positions.map((each) => referenceTo(table, each)).join('+');
  const [oldRole, role] = [table.roles[position], choice === MORE_BIKES ? 'bicycles' : choice];
  const [kept, displaced] = choice === MORE_BIKES ? [othersWith(role), []] : [[], othersWith(role)];
  return {
    ...columns,
    ...(oldRole && { [oldRole]: joined([...othersWith(oldRole), ...(displaced.length === 1 ? displaced : [])]) }),
    ...(role && { [role]: joined([...kept, position]) }),
  };
}

/** The body of a request to preview or import. */
export function requestOf({ columns, history, ...settings }: Choices, files: SentFile[]) {
  return {
    ...Object.fromEntries(Object.entries(settings).filter(([, value]) => value)),
    ...(history && { [history]: true }),
    columns: Object.entries(columns).map(([field, reference]) => `${field}=${reference}`),
    roles: files.map(({ role }) => role),
  };
}

const quoted = (word: string) =>
  /^[\p{L}\p{N}_@%+=:,./-]+$/u.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
const asPath = ({ name }: SentFile) => (name.startsWith('-') ? `./${name}` : name);

/** The same import at a POSIX shell, in the folder that the files are in. */
export function commandOf(choices: Choices, { system, name }: Destination, files: SentFile[]): string {
  const { columns, history, encoding, timezone, timesIn, dateOrder, table } = choices;
  const options = { name, table, encoding, timezone, 'times-in': timesIn, 'date-order': dateOrder };
  return [
    ['rackwatch', 'import', system],
    files.flatMap((file) => (file.role === 'observations' ? asPath(file) : [])),
    files.flatMap((file) => (file.role === 'stations' ? ['--stations', asPath(file)] : [])),
    Object.entries(options).flatMap(([flag, value]) => (value ? [`--${flag}`, value] : [])),
    Object.entries(columns).flatMap(([field, reference]) => ['--column', `${field}=${reference}`]),
    history ? [`--${history}`] : [],
  ]
    .flat()
    .map(quoted)
    .join(' ');
}
