const DIGIT_BITS = 11;
const DIGIT = 2 ** DIGIT_BITS - 1;

/** The positions of the numbers from the least to the greatest, by a radix sort. */
function ascending(numbers: Int32Array, greatest: number): Int32Array {
  let order = new Int32Array(numbers.length);
  let next = new Int32Array(numbers.length);
  for (let i = 0; i < order.length; i++) order[i] = i;
  for (let shift = 0; shift < 31 && greatest >> shift > 0; shift += DIGIT_BITS) {
    const places = new Int32Array(DIGIT + 2);
    for (let i = 0; i < numbers.length; i++) {
      const after = (((numbers[i] ?? 0) >> shift) & DIGIT) + 1;
      places[after] = (places[after] ?? 0) + 1;
    }
    for (let digit = 1; digit < places.length; digit++) places[digit] = (places[digit] ?? 0) + (places[digit - 1] ?? 0);
    for (let i = 0; i < order.length; i++) {
      const position = order[i] ?? 0;
      const digit = ((numbers[position] ?? 0) >> shift) & DIGIT;
      const place = places[digit] ?? 0;
      next[place] = position;
      places[digit] = place + 1;
    }
    [order, next] = [next, order];
  }
  return order;
}

/** The distinct ones of some numbers from 0 up, in order, and for each number its place among them, counted from 1. */
export function codeInOrder(numbers: Int32Array): { distinct: number[]; codes: Int32Array } {
  let greatest = 0;
  for (let i = 0; i < numbers.length; i++) greatest = Math.max(greatest, numbers[i] ?? 0);
  const distinct: number[] = [];
  const codes = new Int32Array(numbers.length);
  if (greatest < 4 * numbers.length) {
    const codeOf = new Int32Array(greatest + 1);
    for (let i = 0; i < numbers.length; i++) codeOf[numbers[i] ?? 0] = 1;
    for (let number = 0; number <= greatest; number++) if (codeOf[number]) codeOf[number] = distinct.push(number);
    for (let i = 0; i < numbers.length; i++) codes[i] = codeOf[numbers[i] ?? 0] ?? 0;
    return { distinct, codes };
  }
  const order = ascending(numbers, greatest);
  for (let i = 0, last = -1; i < order.length; i++) {
    const position = order[i] ?? 0;
    const number = numbers[position] ?? 0;
    if (number !== last) distinct.push(number);
    last = number;
    codes[position] = distinct.length;
  }
  return { distinct, codes };
}
