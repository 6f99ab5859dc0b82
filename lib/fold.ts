/** What Unicode does not build from an ASCII letter and a mark. Capitals follow from the small letters. */
const PLAIN = new Map(
  Object.entries({
    a: 'ɐⱥ',
    ae: 'æ',
    b: 'ƀɓ',
    c: 'ƈȼ',
    d: 'ðđɖɗ',
    e: 'əǝɛɇ',
    f: 'ƒ',
    g: 'ǥɠ',
    h: 'ħ',
    i: 'ıɨ',
    k: 'ƙ',
    l: 'łŀƚ',
    n: 'ŋɲƞŉ',
    o: 'øɔɵ',
    oe: 'œ',
    q: 'ĸ',
    ss: 'ß',
    t: 'ŧƭ',
    th: 'þ',
    u: 'ʉ',
    y: 'ƴ',
    z: 'ƶȥ',
    "'": '‘’‚‛′‹›',
    '"': '“”„″«»',
    '-': '‐‑‒–—',
  }).flatMap(([plain, letters]) => [...letters].map((letter) => [letter, plain] as const)),
);

function foldLetter(letter: string): string {
  const small = letter.toLowerCase();
  const plain = PLAIN.get(small);
  if (plain) return small === letter ? plain : plain.toUpperCase();
  const base = letter.normalize('NFKD').replace(/\p{M}/gu, '');
  if (/^[!-~]+$/.test(base)) return /[ªº™…№]/.test(letter) ? letter : base;
  return PLAIN.has(base.toLowerCase()) ? foldLetter(base) : letter;
}

/** Latin letters and typographic punctuation as ASCII. Other scripts are left alone. */
export const foldToAscii = (text: string) => text.replace(/\P{ASCII}/gu, foldLetter);

/** Lower-case words with no accents or punctuation, for comparing names as people type them. */
export function fold(text: string): string {
  return foldToAscii(text.normalize('NFKD').replace(/[\p{M}'’]/gu, ''))
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}
