import { DAY } from '@/lib/time/duration';
import { type DateOrder, parseTime, unorderedDate } from '../common/times';
import type { DateOrders } from '../files/date-orders';

const ORDERS = ['dmy', 'mdy'] as const;
const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

/** The months that a file's name speaks of, from 0: "10Jan16", "2023-03" or "202303". */
function monthsIn(file: string): number[] {
  const name = file.slice(file.lastIndexOf('/') + 1).toLowerCase();
  const numbered = [...name.matchAll(/(?<!\d)20\d\d[-_]?(0[1-9]|1[0-2])/g)].map(([, month]) => Number(month) - 1);
  const named = MONTHS.flatMap((month, i) => (new RegExp(`(?<![a-z])${month}`).test(name) ? i : []));
  return [...numbered, ...named];
}

/**
 * The order of the dates in files of trips. Where no day is past the 12th, trips have more to go by than other files
 * do: they happen every day, so in the right order their dates are neighbours; and their files are named by the month.
 */
export class TripDates {
  private readonly dates = new Map<string, Set<string>>();

  constructor(private readonly orders: DateOrders) {}

  /** Returns whether the rest of the file needs weighing too. */
  weigh(file: string, values: unknown[]): boolean {
    const dates = this.dates.get(file) ?? new Set();
    for (const value of values) dates.add(unorderedDate(value) ?? '');
    dates.delete('');
    this.dates.set(file, dates);
    const isProven = [...dates].some((date) => /^(1[3-9]|[23]\d)\D\d+\D\d{4}|^\d+\D(1[3-9]|[23]\d)\D\d{4}/.test(date));
    return this.orders.weigh(file, dates) && !isProven;
  }

  orderFor(file: string): DateOrder {
    try {
      return this.orders.orderFor(file);
    } catch (error) {
      const order = this.likeliest(file);
      if (order) return order;
      throw error;
    }
  }

  private likeliest(file: string): DateOrder | undefined {
    const dates = [...(this.dates.get(file) ?? [])];
    const readings = ORDERS.map((order) => {
      const walls = dates
        .map((date) => parseTime(date, order))
        .map((time) => (time && 'wall' in time ? time.wall : Number.NaN));
      const neighbours = walls.filter((wall) => walls.includes(wall + DAY)).length;
      const named = walls.filter((wall) => monthsIn(file).includes(new Date(wall).getUTCMonth())).length;
      return { order, neighbours, named, isWhole: !walls.some(Number.isNaN) };
    });
    const [first, second] = readings;
    if (!first?.isWhole || !second?.isWhole) return undefined;
    const lead = first.neighbours - second.neighbours || first.named - second.named;
    return lead === 0 ? undefined : lead > 0 ? first.order : second.order;
  }
}
