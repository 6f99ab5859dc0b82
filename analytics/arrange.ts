import type * as z from 'zod';
import { UserError } from '@/lib/errors';
import { fold } from '@/lib/fold';
import type { arrangement } from './parameters';
import type { Cell, Column, Row } from './report';

const collator = new Intl.Collator('en', { numeric: true });

function compare(a: Cell, b: Cell): number {
  return typeof a === 'string' && typeof b === 'string' ? collator.compare(a, b) : Number(a) - Number(b);
}

/** Returns the rows to show, and how many there were before `limit`. */
export function arrange(all: Row[], columns: Column[], { sort, match, limit }: z.infer<typeof arrangement>) {
  const words = fold(match ?? '')
    .split(' ')
    .filter(Boolean);
  const fits = (text: string) => words.every((word) => text.includes(word));
  const rows = words.length === 0 ? all : all.filter((row) => fits(fold(`${row.name ?? ''} ${row.station ?? ''}`)));
  if (sort !== undefined) {
    const name = sort.replace(/^-/, '');
    if (!columns.some((column) => column.name === name))
      throw new UserError(`sort: "${name}" is not one of ${columns.map((column) => column.name).join(', ')}`);
    const sign = name === sort ? 1 : -1;
    rows.sort(({ [name]: a = null }, { [name]: b = null }) =>
      a === null || b === null ? Number(a === null) - Number(b === null) : sign * compare(a, b),
    );
  }
  return { rows: limit === undefined ? rows : rows.slice(0, limit), total: rows.length };
}

/** `arrange` for rows that come a batch at a time. With a `limit` it holds no more than that and one batch. */
export async function arrangeBatches(
  batches: AsyncIterable<Row[]>,
  columns: Column[],
  wanted: z.infer<typeof arrangement>,
) {
  let rows: Row[] = [];
  let total = 0;
  for await (const batch of batches) {
    const best = arrange(batch, columns, wanted);
    total += best.total;
    rows = arrange(rows.concat(best.rows), columns, { ...wanted, match: undefined }).rows;
  }
  return { rows, total };
}
