import { isIP, SocketAddress } from 'node:net';
import { illegalArgument } from '@/lib/errors';
import { show, toNumber } from '@/lib/json';
import { LIMITS } from '../common/limits';

// How each type of field reads a value. All throw if the field cannot hold it.

export function parseNumber(value: unknown): number {
  const number = toNumber(value);
  if (Number.isNaN(number)) throw illegalArgument(`[${show(value)}] is not a number`);
  return number;
}

/** Whether these digits mean exactly what they become as a double. */
export const isExactInteger = (digits: string) => digits.length < 30 && BigInt(digits) === BigInt(Number(digits));

export const wholeNumber = (name: string, bits: number) => {
  const limit = 2 ** (bits - 1);
  return (value: unknown): number => {
    const number = parseNumber(value);
    if (number < -limit || number >= limit) throw illegalArgument(`Value [${show(value)}] is out of range for ${name}`);
    if (bits > 53 && typeof value === 'string' && /^-?\d{16,}$/.test(value) && !isExactInteger(value)) {
      throw illegalArgument(`Value [${value}] is not supported: it is beyond 2^53, and would be rounded`);
    }
    // Adding zero turns -0 into 0.
    return Math.trunc(number) + 0;
  };
};

export const fraction =
  (name: string, narrow: (value: number) => number) =>
  (value: unknown): number => {
    const number = narrow(parseNumber(value));
    if (!Number.isFinite(number)) throw illegalArgument(`Value [${show(value)}] is out of range for ${name}`);
    return number + 0;
  };

/** The nearest 16-bit float, a tie going to the even one. */
export function toHalfFloat(value: number): number {
  const step = 2 ** (Math.max(-14, Math.floor(Math.log2(Math.abs(value)))) - 10);
  const steps = Math.fround(value) / step;
  const rounded = (Math.abs(steps % 1) === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps)) * step;
  return Math.abs(rounded) > 65_504 ? Number.POSITIVE_INFINITY : rounded;
}

export function parseBoolean(value: unknown): number {
  if (value === true || value === 'true') return 1;
  if (value === false || value === 'false' || value === '') return 0;
  throw illegalArgument(`Failed to parse value [${show(value)}] as only [true] or [false] are allowed`);
}

export function parseText(value: unknown): string {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (typeof value !== 'string') throw illegalArgument(`[${show(value)}] is not text`);
  return value;
}

export function parseKeyword(value: unknown): string {
  const text = parseText(value);
  if (text.length * 3 > LIMITS.keywordBytes && Buffer.byteLength(text) > LIMITS.keywordBytes) {
    throw illegalArgument(`a keyword holds at most ${LIMITS.keywordBytes} bytes`);
  }
  return text;
}

export function parseBinary(value: unknown): string {
  if (typeof value === 'string' && /^[A-Za-z0-9+/]*={0,2}$/.test(value)) return value;
  throw illegalArgument(`[${show(value)}] is not Base64`);
}

/** An address in its shortest spelling, so that equal addresses are equal terms. */
export function parseAddress(value: unknown): string {
  const address = parseText(value);
  const version = isIP(address);
  if (version === 0) throw illegalArgument(`'${show(value)}' is not an IP string literal.`);
  return version === 4
    ? address
    : new SocketAddress({ address, family: 'ipv6' }).address.replace(/^::ffff:(?=\d+\.)/, '');
}

export function parseFeature(value: unknown): number {
  const number = Math.fround(parseNumber(value));
  if (number > 0 && Number.isFinite(number)) return number;
  throw illegalArgument(`a rank_feature must be a positive number, but is [${show(value)}]`);
}
