const ENGLISH = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

/** How the months begin in western Europe, for the abbreviations that people make up. */
const STARTS = [
  /^(jan|ene|gen)/,
  /^f[eé][bv]/,
  /^(m[aä]r|mrt|mrz|maa)/,
  /^(apr|avr|abr)/,
  /^(ma[iyjg]|mei)/,
  /^(jun|juin|giu)/,
  /^(jul|juil|lug)/,
  /^(aug|ao[uû]|ago)/,
  /^se[pt]/,
  /^o[cktu]t/,
  /^nov/,
  /^(d[eé][csz]|dic)/,
];

const LANGUAGES = 'pl cs sk sl hu ro fi et lv lt ru uk bg el tr id'.split(' ');

function namesElsewhere(): Map<string, number> {
  const names = new Map<string, number>();
  for (const language of LANGUAGES) {
    for (const month of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(language, { day: 'numeric', month, timeZone: 'UTC' });
      for (let i = 0; i < 12; i++) {
        const name = format.formatToParts(Date.UTC(2024, i)).find(({ type }) => type === 'month')?.value ?? '';
        const key = name.toLowerCase().replace('.', '');
        // What is two months in two languages is neither.
        names.set(key, (names.get(key) ?? i + 1) === i + 1 ? i + 1 : 0);
      }
    }
  }
  return names;
}

let elsewhere: Map<string, number> | undefined;

/** From 1 to 12, of a month's number or name; 0 if it is neither. */
export function monthNumber(text: string): number {
  const name = text.toLowerCase();
  const plain = Number(text) || ENGLISH.indexOf(name) + 1;
  if (plain) return plain;
  elsewhere ??= namesElsewhere();
  return elsewhere.get(name) ?? STARTS.findIndex((start) => start.test(name)) + 1;
}
