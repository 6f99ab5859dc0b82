import lookUpZone from '@photostructure/tz-lookup';
import iconv from 'iconv-lite';

// A file has a few short names, which is too little for detectors that count the n-grams of prose. So each encoding
// says what the words would cost to write in its languages, in bits, and the cheapest reading wins.

/** A word is the bytes of a run of letters, as Latin-1 text. */
type Cost = (word: string, encoding: string) => number;

const LETTER = 4.5;
const PUNCTUATION = 11;
const NONSENSE = 24;
/** What it costs to read a file in an encoding that is foreign to where its stations stand. */
const FOREIGN = 14;
/** By how much the best reading must win, if it is the one to be expected there and if not. */
const MARGIN = { expected: 5, foreign: 12 };

const decode = (word: string, encoding: string) => iconv.decode(Buffer.from(word, 'latin1'), encoding);
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
const symbolCost = (character: string) => (/[‘’“”„–—°ºª«»€№·´\u00a0]/.test(character) ? PUNCTUATION : NONSENSE);
const caseCost = (text: string) => 10 * (text.match(/\p{Ll}\p{Lu}/gu)?.length ?? 0);

/** A language in Latin letters, by those that it adds to ASCII. */
const latin =
  (letters: string): Cost =>
  (word, encoding) => {
    const text = decode(word, encoding);
    const cost = (character: string) => {
      if (character < '\x80') return LETTER;
      if (letters.includes(character) || letters.includes(character.toLowerCase())) return 8;
      return /[\p{Lu}\p{Ll}]/u.test(character) ? 14 : symbolCost(character);
    };
    return sum([...text].map(cost)) + caseCost(text);
  };

/** An alphabet of its own, by its commonest letters. Its words have no Latin letters in them. */
const alphabet =
  (script: RegExp, common: string): Cost =>
  (word, encoding) => {
    const text = decode(word, encoding);
    const cost = (character: string) => {
      if (character < '\x80') return /[a-z]/i.test(character) ? 14 : LETTER;
      if (!script.test(character)) return symbolCost(character);
      return common.includes(character.toLowerCase()) ? 4 : 7;
    };
    return sum([...text].map(cost)) + caseCost(text);
  };

/** Two bytes a character. Each standard keeps its everyday characters together, in the ranges given with their cost. */
const doubleByte =
  (...ranges: [from: number, to: number, cost: number][]): Cost =>
  (word, encoding) => {
    const cost = (character: string) => {
      if (character < '\x80') return LETTER;
      if (character === '\ufffd') return 2 * NONSENSE;
      const bytes = iconv.encode(character, encoding);
      const code = bytes.readUIntBE(0, bytes.length);
      const isInTable = encoding === 'cp932' || encoding === 'big5' || (code & 0xff) > 0xa0;
      return (
        (isInTable && ranges.find(([from, to]) => code >= from && code <= to)?.[2]) ||
        (/[가-힣]/.test(character) ? 18 : NONSENSE)
      );
    };
    return sum([...decode(word, encoding)].map(cost));
  };

const WESTERN = 'éèêàâçôîûëïùœ áéíóúñüàèòçï ãõáéíóúâêôçà äöüßé æøåé åäöé àèéìòù '.split(' ').map(latin);
const CENTRAL = 'ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíľňóôšťúýž áéíóöőúüű čćđšž ăâîşţ'.split(' ').map(latin);
const CYRILLIC = [alphabet(/\p{Script=Cyrillic}/u, 'оеаинтсрвлкія')];

const WEST =
  /^(America|Atlantic|Australia|Africa|Pacific)\/|Oslo|Stockholm|Copenhagen|Helsinki|Berlin|Vienna|Zurich|Paris|Brussels|Amsterdam|Luxembourg|London|Dublin|Madrid|Lisbon|Rome/;
const CENTRE = /Warsaw|Prague|Bratislava|Budapest|Ljubljana|Zagreb|Belgrade|Sarajevo|Bucharest|Tirane/;
const EAST = /Moscow|Kiev|Kyiv|Minsk|Sofia|Skopje|Belgrade|Almaty|Bishkek|Yekaterinburg|Novosibirsk|Samara|Kaliningrad/;

/** `rarity` is for those that share their region with a commoner one. */
const ENCODINGS: { name: string; zones: RegExp; languages: Cost[]; rarity?: number }[] = [
  { name: 'Windows-1252', zones: WEST, languages: WESTERN },
  { name: 'Windows-1252', zones: /Reykjavik/, languages: [latin('áéíóúýþæöð')] },
  { name: 'macintosh', zones: WEST, languages: WESTERN, rarity: 6 },
  { name: 'CP850', zones: WEST, languages: WESTERN, rarity: 6 },
  { name: 'Windows-1250', zones: CENTRE, languages: CENTRAL },
  { name: 'ISO-8859-2', zones: CENTRE, languages: CENTRAL, rarity: 5 },
  { name: 'Windows-1254', zones: /Istanbul/, languages: [latin('çğıİöşüâ')] },
  { name: 'Windows-1257', zones: /Vilnius|Riga|Tallinn/, languages: ['ąčęėįšųūž', 'āčēģīķļņšūž', 'äöõüšž'].map(latin) },
  { name: 'Windows-1251', zones: EAST, languages: CYRILLIC },
  { name: 'KOI8-R', zones: EAST, languages: CYRILLIC, rarity: 6 },
  { name: 'Windows-1253', zones: /Athens|Nicosia/, languages: [alphabet(/\p{Script=Greek}/u, 'αοιετσνηυρπκςάί')] },
  { name: 'Windows-1255', zones: /Jerusalem/, languages: [alphabet(/[א-ת]/, 'יוהלרבתמאשנ')] },
  { name: 'Windows-1256', zones: /Dubai|Riyadh|Qatar|Cairo|Tehran/, languages: [alphabet(/[ء-ي]/, 'اليمونرتبةعد')] },
  { name: 'CP949', zones: /Seoul/, languages: [doubleByte([0xb0a1, 0xc8fe, 10.5], [0xa1a1, 0xa3fe, 14])] },
  {
    name: 'GBK',
    zones: /Shanghai|Urumqi|Singapore/,
    languages: [doubleByte([0xb0a1, 0xd7fe, 11.5], [0xa1a1, 0xa3fe, 13], [0xd8a1, 0xf7fe, 17])],
  },
  {
    name: 'Big5',
    zones: /Taipei|Hong_Kong|Macau/,
    languages: [doubleByte([0xa440, 0xc67e, 12], [0xa140, 0xa3bf, 14], [0xc940, 0xf9d5, 19])],
  },
  {
    name: 'CP932',
    zones: /Tokyo/,
    languages: [doubleByte([0x8140, 0x8396, 10], [0x889f, 0x9872, 12], [0x989f, 0xeaa4, 18], [0xa6, 0xdf, 9])],
  },
];

/** The zones in which the first coordinates in some text lie, whichever of each pair is the latitude. */
function zonesIn(text: string): string[] {
  const start = text.slice(0, 20_000);
  const withPoints = [...start.matchAll(/(?<![\d.:])(-?\d{1,3}\.\d{2,})[^\d\n]{1,24}?(-?\d{1,3}\.\d{2,})/g)];
  const withCommas = start.matchAll(/(?<![\d.,:])(-?\d{1,3},\d{2,})["';\t| ]+(-?\d{1,3},\d{2,})/g);
  return (withPoints.length > 0 ? withPoints : [...withCommas]).slice(0, 5).flatMap((pair) => {
    const [a = 0, b = 0] = pair.slice(1).map((number) => Number(number.replace(',', '.')));
    const zoneAt = (lat: number, lon: number) =>
      Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? lookUpZone(lat, lon) : '';
    const asWritten = zoneAt(a, b);
    return /^(Etc|$)/.test(asWritten) ? zoneAt(b, a) : asWritten;
  });
}

/**
 * The encoding of `words`, which are not UTF-8, with one of them as it then reads. `text` is what they stand in, and
 * `zone` the city's, if known. Throws if two readings are about as likely.
 */
export function detectEncoding(words: string[], text: string, zone?: string): { name: string; example: string } {
  const zones = [...zonesIn(text), zone ?? ''];
  const isPlaced = ENCODINGS.some((each) => zones.some((id) => each.zones.test(id)));
  const [best, ...others] = ENCODINGS.map(({ name, zones: home, languages, rarity = 0 }) => {
    const abroad = isPlaced ? FOREIGN : languages === WESTERN && rarity === 0 ? 0 : 6;
    const costs = languages.map((cost) => sum(words.map((word) => cost(word, name.toLowerCase()))));
    const surprise = zones.some((id) => home.test(id)) ? 0 : abroad;
    return {
      name,
      margin: surprise === 0 ? MARGIN.expected : MARGIN.foreign,
      cost: Math.min(...costs) + rarity + surprise,
      texts: words.map((word) => decode(word, name)),
    };
  }).sort((a, b) => a.cost - b.cost);
  if (!best) throw new RangeError('no encodings');
  for (const rival of others.filter(({ cost }) => cost - best.cost < best.margin)) {
    const i = rival.texts.findIndex((each, i) => each !== best.texts[i]);
    if (i < 0) continue;
    throw new Error(
      `its text is not UTF-8, and could be ${best.name} ("${best.texts[i]}") or ${rival.name} ("${rival.texts[i]}"); say which, as in --encoding ${best.name}`,
    );
  }
  return { name: best.name, example: best.texts.reduce((a, b) => (b.length > a.length ? b : a), '').slice(0, 30) };
}
