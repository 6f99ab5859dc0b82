import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { matchesWildcard } from '@/lib/wildcard';
import { compareTerms } from '../../common/term';
import { type Call, ok, type Route } from '../call';

export interface CatColumn<Row> {
  /** Its name, and then its short names. */
  names: [string, ...string[]];
  about: string;
  value(row: Row): string | number;
  isBytes?: boolean;
  /** Shown only if asked for. */
  isExtra?: boolean;
}

const UNITS = ['b', 'kb', 'mb', 'gb', 'tb'] as const;

function bytesText(bytes: number, unit: (typeof UNITS)[number] | undefined): string {
  if (unit) return String(Math.floor(bytes / 1024 ** UNITS.indexOf(unit)));
  const power = Math.max(
    0,
    UNITS.findLastIndex((_, i) => bytes >= 1024 ** i),
  );
  return `${Math.floor((bytes / 1024 ** power) * 10) / 10}${UNITS[power]}`;
}

function aligned(lines: string[][], isNumeric: boolean[] = []): string {
  const widths = (lines[0] ?? []).map((_, i) => lines.reduce((most, cells) => Math.max(most, at(cells, i).length), 0));
  const pad = (cell: string, i: number) =>
    isNumeric[i] ? cell.padStart(at(widths, i)) : i === widths.length - 1 ? cell : cell.padEnd(at(widths, i));
  return lines.map((cells) => `${cells.map(pad).join(' ')}\n`).join('');
}

/** A `_cat` endpoint: a table for people to read, with `v`, `h`, `s`, `help`, `bytes` and `format=json`. */
export function catRoute<Row>(
  paths: string[],
  params: string[],
  columns: CatColumn<Row>[],
  rowsOf: (call: Call) => Row[],
): Route {
  function columnsLike(name: string): { title: string; column: CatColumn<Row> }[] {
    const found = columns.filter(({ names }) => names.includes(name) || matchesWildcard(name, names[0]));
    if (found.length === 0) throw illegalArgument(`the column [${name}] is not supported`);
    return found.map((column) => ({ title: name.includes('*') ? column.names[0] : name, column }));
  }

  function comparison(keys: string[]): (a: Row, b: Row) => number {
    const steps = keys.flatMap((key) => {
      const [name = '', order] = key.split(':');
      return columnsLike(name).map(({ column }) => ({ value: column.value, sign: order === 'desc' ? -1 : 1 }));
    });
    return (a, b) => steps.reduce((order, { value, sign }) => order || sign * compareTerms(value(a), value(b)), 0);
  }

  return {
    paths,
    expands: 'all',
    params: ['v', 'h', 's', 'help', 'bytes', 'local', 'master_timeout', ...params],
    handle(call) {
      if (call.flag('help'))
        return ok(aligned(columns.map(({ names: [name, ...short], about }) => [name, '|', short.join(), '|', about])));
      const shown = (call.list('h') ?? columns.filter(({ isExtra }) => !isExtra).map(({ names }) => names[0])).flatMap(
        columnsLike,
      );
      const rows = rowsOf(call).sort(comparison(call.list('s') ?? []));
      const unit = call.choice('bytes', UNITS);
      const cellsOf = (row: Row) =>
        shown.map(({ column }) =>
          column.isBytes && column.value(row) !== ''
            ? bytesText(Number(column.value(row)), unit)
            : String(column.value(row)),
        );
      const titles = shown.map(({ title }) => title);
      if (call.param('format') === 'json')
        return ok(rows.map((row) => Object.fromEntries(cellsOf(row).map((cell, i) => [titles[i], cell]))));
      const isNumeric = shown.map(({ column }) => rows.some((row) => typeof column.value(row) === 'number'));
      return ok(aligned([...(call.flag('v') ? [titles] : []), ...rows.map(cellsOf)], isNumeric));
    },
  };
}
