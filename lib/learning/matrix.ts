/** Every dimension that `multiply` takes is a multiple of this. */
export const TILE = 4;

export const wholeTiles = (size: number) => Math.ceil(size / TILE) * TILE;

/** A matrix within an array: cell (i, k) is `cells[i * across + k * along]`. Swapping the two steps transposes it. */
export interface Matrix {
  cells: Float64Array;
  across: number;
  along: number;
}

/**
 * Sets `product[i * columns + j]` to the sum over k of a(i, k) * b(j, k). Learning is mostly this loop. It keeps a tile
 * of the product in variables, so that eight reads feed sixteen multiplications.
 */
export function multiply(a: Matrix, b: Matrix, product: Float64Array, rows: number, columns: number, depth: number) {
  const { cells: left, across: la, along: lk } = a;
  const { cells: right, across: ra, along: rk } = b;
  for (let i = 0; i < rows; i += TILE) {
    for (let j = 0; j < columns; j += TILE) {
      // biome-ignore format: one line for each row of the tile
      let s00 = 0, s01 = 0, s02 = 0, s03 = 0,
        s10 = 0, s11 = 0, s12 = 0, s13 = 0,
        s20 = 0, s21 = 0, s22 = 0, s23 = 0,
        s30 = 0, s31 = 0, s32 = 0, s33 = 0;
      for (let k = 0, l = i * la, r = j * ra; k < depth; k++, l += lk, r += rk) {
        const b0 = right[r] ?? 0;
        const b1 = right[r + ra] ?? 0;
        const b2 = right[r + 2 * ra] ?? 0;
        const b3 = right[r + 3 * ra] ?? 0;
        const a0 = left[l] ?? 0;
        s00 += a0 * b0;
        s01 += a0 * b1;
        s02 += a0 * b2;
        s03 += a0 * b3;
        const a1 = left[l + la] ?? 0;
        s10 += a1 * b0;
        s11 += a1 * b1;
        s12 += a1 * b2;
        s13 += a1 * b3;
        const a2 = left[l + 2 * la] ?? 0;
        s20 += a2 * b0;
        s21 += a2 * b1;
        s22 += a2 * b2;
        s23 += a2 * b3;
        const a3 = left[l + 3 * la] ?? 0;
        s30 += a3 * b0;
        s31 += a3 * b1;
        s32 += a3 * b2;
        s33 += a3 * b3;
      }
      const corner = i * columns + j;
      setFour(product, corner, s00, s01, s02, s03);
      setFour(product, corner + columns, s10, s11, s12, s13);
      setFour(product, corner + 2 * columns, s20, s21, s22, s23);
      setFour(product, corner + 3 * columns, s30, s31, s32, s33);
    }
  }
}

function setFour(cells: Float64Array, start: number, a: number, b: number, c: number, d: number): void {
  cells[start] = a;
  cells[start + 1] = b;
  cells[start + 2] = c;
  cells[start + 3] = d;
}
