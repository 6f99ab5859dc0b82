import { illegalArgument } from '@/lib/errors';

const TEXT = "[^#0-9,.%‰;'¤]*";
const PATTERN = new RegExp(String.raw`^(${TEXT})(#*(?:#,##)?#*)(0{0,21})(?:\.(0{0,20})(#{0,20}))?(%?)(${TEXT})$`);

/** A printer for the common patterns of Java's DecimalFormat: `0.00`, `#,##0.#`, `0.0%`, and text around them. */
export function decimalPrinter(pattern: string): (value: number) => string {
  const [, prefix, optional = '', whole = '', least = '', more = '', percent, suffix] = PATTERN.exec(pattern) ?? [];
  if (optional + whole + least + more === '' || least.length + more.length > 20)
    throw illegalArgument(`the number format [${pattern}] is not supported`);
  const format = new Intl.NumberFormat('en-US', {
    style: percent ? 'percent' : 'decimal',
    useGrouping: optional.includes(','),
    minimumIntegerDigits: Math.max(1, whole.length),
    minimumFractionDigits: least.length,
    maximumFractionDigits: least.length + more.length,
    roundingMode: 'halfEven',
  });
  const dropsZero = whole === '' && least !== '';
  return (value) => {
    const digits = format.format(Math.abs(value));
    return `${value < 0 ? '-' : ''}${prefix}${dropsZero ? digits.replace(/^0\./, '.') : digits}${suffix}`;
  };
}
