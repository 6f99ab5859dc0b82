import { DAY, SECOND } from '@/lib/time/duration';

/** Writes a cell's number as the text that it stands for. */
export type CellFormat = (value: string) => string;

/** The numbers of the built-in formats of dates, with those of East Asia; then of times. */
const isBuiltInDate = (id: number) => (id >= 14 && id <= 17) || (id >= 27 && id <= 31) || (id >= 50 && id <= 58);
const isBuiltInTime = (id: number) => (id >= 18 && id <= 22) || (id >= 32 && id <= 36) || (id >= 45 && id <= 47);

/** Without the tail of digits that binary fractions get, but with every digit of a long id. */
export const plainNumber: CellFormat = (value) =>
  /^-?\d*$/.test(value) || Number.isNaN(Number(value)) ? value : String(Number(value));

/** A date is a count of days. It goes on as what the clock showed, with no zone. */
const dateFormat =
  (epoch: number, showsClock: boolean): CellFormat =>
  (value) => {
    const days = Number(value);
    if (!(days >= 0 && days < 1e6) || value === '') return value;
    const iso = new Date(epoch + Math.round((days * DAY) / SECOND) * SECOND).toISOString();
    if (days < 1) return iso.slice(11, 19);
    return showsClock || !Number.isInteger(days) ? `${iso.slice(0, 10)} ${iso.slice(11, 19)}` : iso.slice(0, 10);
  };

/** `code` is the format's pattern, unless it is built in. */
export function cellFormat(id: number, code: string | undefined, startsIn1904: boolean): CellFormat {
  const epoch = startsIn1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30);
  if (code === undefined) {
    return isBuiltInDate(id) || isBuiltInTime(id) ? dateFormat(epoch, isBuiltInTime(id)) : plainNumber;
  }
  // The way to keep the zeros of an id such as 007.
  if (/^00+$/.test(code)) return (value) => (/^\d+$/.test(value) ? value.padStart(code.length, '0') : value);
  const letters = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|General/gi, '');
  return /[ymdhs]/i.test(letters) ? dateFormat(epoch, /[hs]/i.test(letters)) : plainNumber;
}
