const damaged = () => new Error('one of its pages is damaged');

/**
 * Decodes Parquet's mix of runs and packed bits into all of `numbers`, adding `shift` to each. None may then be above
 * `highest`. It is several times faster than hyparquet's, which was a fifth of an import.
 */
export function readHybrid(bytes: Uint8Array, width: number, numbers: Int32Array, shift: number, highest: number) {
  // A dictionary page never nears the 16 million values that would need more bits.
  if (width > 24 || highest < shift) throw damaged();
  if (width === 0) return numbers.fill(shift);
  const mask = (1 << width) - 1;
  let at = 0;
  for (let done = 0; done < numbers.length; ) {
    let header = 0;
    for (let bit = 0, byte = 128; byte > 127; bit += 7) {
      byte = bytes[at++] ?? 0;
      header |= (byte & 127) << bit;
    }
    if (header < 2) throw damaged();
    const isPacked = (header & 1) === 1;
    const end = Math.min(numbers.length, done + (header >> 1) * (isPacked ? 8 : 1));
    let [bits, held] = [0, 0];
    if (isPacked) {
      for (; done < end; done++, bits >>>= width, held -= width) {
        for (; held < width; held += 8) bits |= (bytes[at++] ?? 0) << held;
        const number = (bits & mask) + shift;
        if (number > highest) throw damaged();
        numbers[done] = number;
      }
    } else {
      for (; held < width; held += 8) bits |= (bytes[at++] ?? 0) << held;
      if (bits + shift > highest) throw damaged();
      numbers.fill(bits + shift, done, end);
      done = end;
    }
    if (at > bytes.length) throw damaged();
  }
  return numbers;
}
