import { typed } from '@/lib/values';

// A month is YYYY-MM, in UTC, as the archives cut them. As text, months sort in order.

export const monthOf = (instant: number) => new Date(instant).toISOString().slice(0, 7);

export const addMonths = (month: string, count: number) =>
  monthOf(Date.UTC(Number(month.slice(0, 4)), Number(month.slice(5)) - 1 + count));

/** A year alone stands for its first month or its last. */
export const monthParameter = (ofYear: '01' | '12') =>
  typed('a month such as 2025-06', (text) => {
    const [, year, month = ofYear] = /^(20\d\d)(?:-?(0[1-9]|1[0-2]))?$/.exec(text) ?? [];
    return year && `${year}-${month}`;
  });

export function monthsBetween(first: string, last: string): string[] {
  const months = [];
  for (let month = first; month <= last; month = addMonths(month, 1)) months.push(month);
  return months;
}

/** Such as "2024-01, 2024-05 to 2024-07". The months are in order. */
export function monthsText(months: string[]): string {
  const has = new Set(months);
  const ends = months.filter((month) => !has.has(addMonths(month, 1)));
  return months
    .filter((month) => !has.has(addMonths(month, -1)))
    .map((start, i) => (start === ends[i] ? start : `${start} to ${ends[i]}`))
    .join(', ');
}
