import type { Term } from '../common/term';

// The hashes are Elasticsearch's own, so that a term falls in the same partition here as on a cluster.

const rotate = (bits: number, by: number) => (bits << by) | (bits >>> (32 - by));
const scramble = (block: number) => Math.imul(rotate(Math.imul(block, 0xcc9e2d51), 15), 0x1b873593);

/** MurmurHash3, in its 32-bit form. */
function hashText(text: string, seed: number): number {
  const bytes = Buffer.from(text);
  const tail = bytes.length & ~3;
  let hash = seed;
  for (let i = 0; i < tail; i += 4) hash = Math.imul(rotate(hash ^ scramble(bytes.readInt32LE(i)), 13), 5) + 0xe6546b64;
  if (tail < bytes.length) hash ^= scramble(bytes.readUIntLE(tail, bytes.length - tail));
  hash ^= bytes.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** Stafford's ninth 64-bit mixer. */
function hashLong(long: bigint): bigint {
  const step = (bits: bigint, shift: bigint, factor: bigint) => BigInt.asUintN(64, (bits ^ (bits >> shift)) * factor);
  const mixed = step(step(BigInt.asUintN(64, long), 32n, 0x4cd6944c5cc20b6dn), 29n, 0xfc12c5b19d3259e9n);
  return BigInt.asIntN(64, step(mixed, 32n, 1n));
}

/** A double's bits, turned so that they sort as the doubles do. */
function sortableBits(double: number): bigint {
  const [bits = 0n] = new BigInt64Array(Float64Array.of(double).buffer);
  return bits < 0n ? bits ^ (2n ** 63n - 1n) : bits;
}

export function partitionOf(term: Term, isWhole: boolean, partitions: number): number {
  const hash =
    typeof term === 'number'
      ? hashLong(isWhole && Number.isInteger(term) ? BigInt(term) : sortableBits(term))
      : BigInt(hashText(String(term), 31));
  return (Number(hash % BigInt(partitions)) + partitions) % partitions;
}
