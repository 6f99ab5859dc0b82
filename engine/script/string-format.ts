import { at } from '@/lib/arrays';
import { decimalPrinter } from '../common/decimal-format';
import { runtimeError } from './errors';
import { checkTextLength } from './operators';
import { cannotCast, JavaObject, toText, type Value } from './values';

/** Java rounds the shortest spelling of a double half up, so 1.005 is 1.01, where `toFixed` gives 1.00. */
function fixed(size: number, decimals: number): string {
  const [digits = '', power = ''] = size.toExponential().split('e');
  const whole = digits.replace('.', '');
  const shift = Number(power) + 1 - whole.length + decimals;
  const unit = 10n ** BigInt(Math.abs(shift));
  const text = String(shift >= 0 ? BigInt(whole) * unit : (BigInt(whole) + unit / 2n) / unit).padStart(
    decimals + 1,
    '0',
  );
  return decimals === 0 ? text : `${text.slice(0, -decimals)}.${text.slice(-decimals)}`;
}

function numberText(value: Value, letter: string, flags: string, width: number, decimals: number): string {
  if (typeof value !== (letter === 'd' ? 'bigint' : 'number'))
    throw cannotCast(value, letter === 'd' ? 'long' : 'double');
  const number = Number(value);
  if (!Number.isFinite(number)) return String(number);
  const plain = letter === 'd' ? String(value).replace('-', '') : fixed(Math.abs(number), decimals);
  const digits = flags.includes(',') ? plain.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ',')) : plain;
  const sign = number < 0 || Object.is(number, -0) ? '-' : flags.includes('+') ? '+' : '';
  return sign + digits.padStart(flags.includes('0') ? width - sign.length : 0, '0');
}

/** `String.format`, with `%s`, `%d` and `%f`. */
export function formatString(pattern: string, values: Value[]): string {
  let [next, length] = [0, pattern.length];
  return pattern.replace(/%([-+0,]*)(\d{0,2})(?:\.(\d\d?))?(.?)/gs, (whole, flags, width, decimals, letter) => {
    if (whole === '%%') return '%';
    if (!/[sdf]/.test(letter) || (decimals !== undefined && letter !== 'f'))
      throw runtimeError(`the format [${whole}] is not supported`);
    if (next >= values.length) throw runtimeError(`there is no value for [${whole}]`);
    const value = at(values, next++);
    const text =
      letter === 's' ? toText(value) : numberText(value, letter, flags, Number(width), Number(decimals ?? 6));
    length += text.length;
    checkTextLength(length);
    return flags.includes('-') ? text.padEnd(Number(width)) : text.padStart(Number(width));
  });
}

export class DecimalFormat extends JavaObject {
  readonly type = 'DecimalFormat';
  readonly print: (value: number) => string;

  constructor(readonly text: string) {
    super();
    this.print = decimalPrinter(text);
  }
}
