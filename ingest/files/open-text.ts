import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { obtain } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import type { Bytes } from './bytes';

export interface TextOptions {
  /** From `--encoding`: that of whatever is not UTF-8. */
  encoding?: string;
  /** The city's time zone, where it is known: a hint at the encoding. */
  zone?: string;
  tell(note: string): void;
  /** Called when a file turns out not to be UTF-8. */
  onEncoding?(encoding: string): void;
}

const EXCEL_97 = 'd0cf11e0';
const BYTE_ORDER_MARK = Buffer.from('\ufeff');
const LONGEST_WORD = 4096;
/** Up to this many bad words in a UTF-8 file are accidents; more are a part in another encoding. */
const STRAY_WORDS = 2;
const WORDS_WEIGHED = 150;
/** No encoding here uses a byte below this inside a character, so text can be cut after any of them. */
const FIRST_INNER_BYTE = 0x30;
const WORD = /[A-Za-z]{0,30}[\x80-\xff][\x30-\xff]*/g;

export function checkEncoding(encoding: string | undefined): void {
  if (encoding !== undefined && (!iconv.encodingExists(encoding) || /^(base64|hex)$/i.test(encoding)))
    throw new UserError(`--encoding does not know "${encoding}"; it takes names such as windows-1250, cp949 or gbk`);
}

function wideEncoding(head: Buffer, given: string | undefined): string | undefined {
  const start = head.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') return 'UTF-32';
  if (start.startsWith('fffe') || /^(?!00)..00(?!00)..00$/.test(start)) return 'UTF-16LE';
  if (start.startsWith('feff') || /^00(?!00)..00(?!00)..$/.test(start)) return 'UTF-16BE';
  return isWide(given) && head.includes(0) ? given : undefined;
}

const isWide = (encoding = '') => /^(utf-?(16|32)|ucs)/i.test(encoding);
const bytesOf = (word: string) => Buffer.from(word, 'latin1');

/** The stream in pieces that cut no character in two. */
async function* wholeCharacters(bytes: Bytes): AsyncGenerator<Buffer> {
  let held: Buffer | undefined;
  for await (const chunk of bytes) {
    const piece: Buffer = held ? Buffer.concat([held, chunk]) : chunk;
    const cut = piece.findLastIndex((byte) => byte < FIRST_INNER_BYTE) + 1;
    held = piece.subarray(cut);
    if (isAscii(held) || held.length > LONGEST_WORD) held = undefined;
    yield held ? piece.subarray(0, cut) : piece;
  }
  if (held) yield held;
}

/** Turns one file's pieces into UTF-8. It judges word by word, as files get joined from both kinds, or gain a stray byte. */
class Transcoder {
  private legacy: string | undefined;
  private hasSeenUtf8 = false;

  constructor(private readonly options: TextOptions) {}

  async convert(piece: Buffer): Promise<Buffer> {
    if (isAscii(piece)) return piece;
    if (isUtf8(piece)) {
      this.hasSeenUtf8 = true;
      return piece.includes(BYTE_ORDER_MARK) ? Buffer.from(piece.toString().replaceAll('\ufeff', '')) : piece;
    }
    const text = piece.toString('latin1');
    this.legacy ??= await this.choose(text);
    const { legacy } = this;
    const isDoubleByte = iconv.decode(bytesOf('\x97\xa1\xb0\xa1'), legacy).length < 4 && !/utf/i.test(legacy);
    // A pair of bytes in those encodings is often valid UTF-8 by chance; two characters of three bytes hardly ever are.
    const sign = isDoubleByte ? /([\xe3-\xef][\x80-\xbf]{2}){2}|\xef\xbb\xbf/ : /[\xc2-\xf4][\x80-\xbf]/;
    if (!sign.test(text)) return Buffer.from(iconv.decode(piece, legacy));
    const decode = (word: string) => {
      const bytes = bytesOf(word);
      const isOurs = sign.test(word) && (isUtf8(bytes) || (this.hasSeenUtf8 && isDamagedUtf8(bytes)));
      return isOurs ? bytes.toString().replaceAll('\ufeff', '') : iconv.decode(bytes, legacy);
    };
    const decoded = new Map<string, string>();
    return Buffer.from(text.replace(WORD, (word) => obtain(decoded, word, () => decode(word))));
  }

  private async choose(text: string): Promise<string> {
    const { encoding, zone, tell, onEncoding } = this.options;
    const words = [...new Set(text.match(WORD))];
    const foreign = words.filter((word) => !isUtf8(bytesOf(word)));
    this.hasSeenUtf8 ||= foreign.length <= words.length / 2;
    if (encoding !== undefined && !isWide(encoding)) {
      onEncoding?.(encoding);
      return encoding;
    }
    if (this.hasSeenUtf8 && foreign.filter((word) => !isDamagedUtf8(bytesOf(word))).length <= STRAY_WORDS) {
      tell(
        'Stray bytes in UTF-8 text were read as Windows-1252, or left as \ufffd. --encoding names another encoding for them.',
      );
      return 'Windows-1252';
    }
    const { detectEncoding } = await import('./encodings');
    const weighed = foreign.slice(0, WORDS_WEIGHED).map((word) => word.slice(0, 200));
    const { name, example } = detectEncoding(weighed, text, zone);
    tell(`Text that is not UTF-8 was read as ${name}, as in "${example}". --encoding overrides it.`);
    onEncoding?.(name);
    return name;
  }
}

/** Whether a word has at least as many good characters beyond ASCII as bad ones. */
function isDamagedUtf8(bytes: Buffer): boolean {
  const text = bytes.toString();
  return text.replace(/[\p{ASCII}\ufffd]/gu, '').length >= text.replace(/[^\ufffd]/g, '').length;
}

/** A text file as UTF-8 with no byte-order mark, whatever it was saved in. Text that is UTF-8 already is not copied. */
export async function* openText(bytes: Bytes, head: Buffer, options: TextOptions): AsyncGenerator<Buffer> {
  if (head.toString('hex', 0, 4) === EXCEL_97) throw new Error('it is an old Excel workbook: save it as xlsx or CSV');
  const wide = wideEncoding(head, options.encoding);
  if (wide) {
    options.onEncoding?.(wide);
    const decoder = iconv.getDecoder(wide);
    let held = '';
    for await (const chunk of bytes) {
      const text = held + decoder.write(chunk);
      held = /[\ud800-\udbff]$/.test(text.slice(-1)) ? text.slice(-1) : '';
      yield Buffer.from(text.slice(0, text.length - held.length).replaceAll('\ufeff', ''));
    }
    return;
  }
  if (head.includes(0)) throw new Error('it is not text, nor a format or an archive that can be read');
  const transcoder = new Transcoder(options);
  for await (const piece of wholeCharacters(bytes)) yield await transcoder.convert(piece);
}
