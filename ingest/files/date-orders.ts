import { obtain } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import { DAY } from '@/lib/time/duration';
import { type DateOrder, isPlausible, parseTime, unorderedDate } from '../common/times';

const ORDERS: DateOrder[] = ['dmy', 'mdy', 'ymd'];
const FIRST = { dmy: 'day', mdy: 'month', ymd: 'year' };
/** Eleven years of days. */
const DATES_KEPT = 4000;

function dayIn(date: string, order: DateOrder): number | undefined {
  const time = parseTime(date, order);
  return time && 'wall' in time && isPlausible(time.wall - DAY, Date.now()) ? time.wall / DAY : undefined;
}

/** The orders in which all these dates can be read, leaving aside dates that none can read. */
function ordersOf(dates: string[]): DateOrder[] {
  const readable = dates.filter((date) => ORDERS.some((order) => dayIn(date, order) !== undefined));
  const isDotted = readable.length > 0 && readable.every((date) => date.includes('.'));
  const readings = ORDERS.flatMap((order) => {
    const days = readable.flatMap((date) => dayIn(date, order) ?? []);
    if (days.length < readable.length || (isDotted && order === 'mdy')) return [];
    return { order, days: days.join(), span: Math.max(...days) - Math.min(...days) };
  });
  const distinct = readings.filter(({ days }, i) => readings.findIndex((each) => each.days === days) === i);
  const yearFirst = distinct.find(({ order }) => order === 'ymd');
  const yearLast = distinct.filter((each) => each !== yearFirst);
  if (!yearFirst || yearLast.length === 0) return distinct.map(({ order }) => order);
  // Where the year is taken for the day, one day follows another by a year.
  const span = Math.min(...yearLast.map((each) => each.span));
  if (yearFirst.span * 4 < span) return ['ymd'];
  const isYearLast = span * 4 < yearFirst.span || !readable.some((date) => date.includes('-'));
  return (isYearLast ? yearLast : distinct).map(({ order }) => order);
}

/** Settles whether 03/04/05 is in March or April, and in which year, by all the dates of a file or of the import. */
export class DateOrders {
  private readonly dates = new Map<string, Set<string>>();
  private readonly settled = new Map<string, DateOrder>();

  private shared: DateOrder[] | undefined;

  constructor(private readonly given: DateOrder | undefined) {}

  /** Takes the distinct values of a file's time column. Returns whether the rest of the file needs weighing too. */
  weigh(file: string, values: Iterable<unknown>): boolean {
    if (this.given) return false;
    for (const value of values) {
      const date = unorderedDate(value);
      const dates = date === undefined ? undefined : obtain(this.dates, file, () => new Set<string>());
      if (date !== undefined && dates && dates.size < DATES_KEPT) dates.add(date);
    }
    this.settled.clear();
    this.shared = undefined;
    return this.dates.has(file);
  }

  /** The order of a file's dates: as given, as its own dates prove, or as those of the other files do. */
  orderFor(file: string): DateOrder {
    const own = this.dates.get(file);
    if (this.given || !own) return this.given ?? 'dmy';
    return obtain(this.settled, file, () => this.settle(file, [...own]));
  }

  /** As `orderFor`, but undefined while the dates leave it open. */
  orderSoFar(file: string): DateOrder | undefined {
    const own = this.dates.get(file);
    const [order, ...rivals] = own && !this.given ? ordersOf([...own]) : [this.orderFor(file)];
    return rivals.length === 0 ? order : undefined;
  }

  /** Throws if any file's dates are unsettled. */
  check(): void {
    for (const file of this.dates.keys()) this.orderFor(file);
  }

  private settle(file: string, own: string[]): DateOrder {
    const orders = ordersOf(own);
    // One date alone, such as 13/09/24, is read by custom, which the other files may overrule.
    const [alone] = orders;
    if (alone && orders.length === 1 && own.length > 1) return alone;
    this.shared ??= ordersOf([...new Set([...this.dates.values()].flatMap((dates) => [...dates]))]);
    const [shared, ...rivals] = alone ? this.shared : [];
    if (shared && rivals.length === 0) return shared;
    if (alone && orders.length === 1) return alone;
    const example = own.find((date) => ordersOf([date]).length > 1) ?? own[0];
    const choices = alone ? orders : ORDERS.slice(0, 2);
    const problem = alone
      ? `"${example}" could have ${orders.map((order) => `the ${FIRST[order]}`).join(' or ')} first`
      : 'some dates have the day first and some the month';
    throw new UserError(
      `${file}: ${problem}; say which with ${choices.map((each) => `--date-order ${each}`).join(' or ')}`,
    );
  }
}
