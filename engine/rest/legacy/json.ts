// Elasticsearch 0.90 took comments and bare field names in JSON.

const PIECES = /"[^"\\]*(?:\\.[^"\\]*)*"?|\/\/[^\n]*|\/\*.*?(?:\*\/|$)|([A-Za-z_$][\w$]*)(\s*:)?/gs;

/** A hand-written request is small, and a huge one is not worth a second reading. */
const MAX_LENGTH = 1_000_000;

export function relaxedJson(text: string): string {
  if (text.length > MAX_LENGTH) return text;
  return text.replace(PIECES, (piece, name: string | undefined, colon: string | undefined) =>
    colon ? `"${name}":` : piece.startsWith('/') ? ' ' : piece,
  );
}

/** Explains a slip that old examples are known for: a clause in a list without its braces. */
export function hintForBadJson(text: string): string {
  const [, list, clause] = /"(\w{1,40})"\s*:\s*\[\s*"(\w{1,40})"\s*:/.exec(text.slice(0, MAX_LENGTH)) ?? [];
  if (!clause) return '';
  return ` In the list "${list}", "${clause}" has no braces around it: write "${list}": [ { "${clause}": {...} }, ... ].`;
}
