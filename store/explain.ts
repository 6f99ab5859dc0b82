import { codeOf, messageOf } from '@/lib/errors';

const CAUSES: [code: RegExp, advice: string][] = [
  [
    /^(ENOSPC|EDQUOT|EFBIG|SQLITE_FULL)$/,
    'the disk is full; what was stored before is safe, and writing goes on once there is room',
  ],
  [
    /^SQLITE_IOERR/,
    'the data folder could not be read or written; is the disk full or failing? What was stored before is safe',
  ],
  [/^SQLITE_(CORRUPT|NOTADB)/, 'a file in the data folder is damaged; run "verify", and restore a backup'],
  [
    /^SQLITE_(READONLY|CANTOPEN|PERM)/,
    'the data folder cannot be written to; check RACKWATCH_DATA and its permissions',
  ],
  [/^SQLITE_BUSY/, 'another process has been writing to the data folder for too long; try again'],
];

/** Any failure as one line that names its cause. */
export function explain(error: unknown): string {
  // Drizzle wraps SQLite's error in one that quotes the statement and its values, which may be keys.
  const root = error instanceof Error && codeOf(error.cause) ? error.cause : error;
  const advice = CAUSES.find(([code]) => code.test(codeOf(root) ?? ''))?.[1];
  return (advice ?? messageOf(root)).replace(/\s*\n\s*/g, ' ');
}
