import { illegalArgument } from '@/lib/errors';

const TEXT = "[^#0-9,.%‰;'¤]*";
const PATTERN = new RegExp(String.raw`^(${TEXT})(#*(?:#,##)?#*)(0{0,21})(?:\.(0{0,20})(#{0,20}))?(%?)(${TEXT})$`);

/** A printer for the common patterns of Java's DecimalFormat: `0.00`, `#,##0.#`, `0.0%`, and text around them. */
export function decimalPrinter(pattern: string): (value: number) => string {
  const [, prefix, optional = '', whole = '', least = '', more = '', percent, suffix] = PATTERN.exec(pattern) ?? [];
  const decimals = least.length + more.length;
  if (optional + whole + least + more === '' || decimals > 20)
    throw illegalArgument(`the number format [${pattern}] is not supported`);
  const format = new Intl.NumberFormat('en-US', {
    useGrouping: optional.includes(','),
    minimumIntegerDigits: Math.max(1, whole.length),
    minimumFractionDigits: least.length,
    maximumFractionDigits: decimals,
    roundingMode: 'halfEven',
  });
  const dropsZero = whole === '' && least !== '';
  return (value) => {
    const size = Math.abs(percent ? value * 100 : value);
    // 2.675 is a little less in binary, and Java sees that. Only a true half goes to the even digit.
    const digits = format.format(Number.isInteger(size * 2 ** (decimals + 1)) ? size : Number(size.toFixed(decimals)));
    return `${value < 0 || Object.is(value, -0) ? '-' : ''}${prefix}${dropsZero ? digits.replace(/^0\./, '.') : digits}${percent}${suffix}`;
  };
}
