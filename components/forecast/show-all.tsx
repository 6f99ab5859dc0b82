import { number } from '../data/format';

/** Offered while a list is longer than the `limit` of rows that are shown. */
export function ShowAll({ count, limit, onLimit }: { count: number; limit: number; onLimit(limit: number): void }) {
  if (count <= limit) return null;
  return (
    <button type="button" className="button quiet" onClick={() => onLimit(count)}>
      Show all {number(count)}
    </button>
  );
}
