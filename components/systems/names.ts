import { fold } from '@/lib/fold';
import { number } from '../data/format';

export const ID_FIELD = { pattern: '[a-z0-9_]{1,64}', title: 'Lower-case letters, digits and _', required: true };

/** A system id from a name; empty if the name has no Latin letters or digits. */
export const idFrom = (text: string) =>
  fold(text)
    .replace(/[^a-z0-9]+/g, '_')
    .slice(0, 40)
    .replace(/^_|_$/g, '');

export const sizeText = (bytes: number) =>
  bytes < 1e6
    ? `${Math.ceil(bytes / 1e3)} kB`
    : bytes < 1e9
      ? `${number(bytes / 1e6, 1)} MB`
      : `${number(bytes / 1e9, 2)} GB`;
