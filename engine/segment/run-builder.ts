/** Gathers level runs of cells, in row order. */
export class RunBuilder {
  private readonly ends: number[] = [];
  private readonly cells: number[] = [];
  private last = -1;

  extendTo(end: number, cell: number): void {
    if (cell === this.last) {
      this.ends[this.ends.length - 1] = end;
      return;
    }
    this.ends.push(end);
    this.cells.push(cell);
    this.last = cell;
  }

  build(): [ends: Int32Array, cells: Int32Array] {
    return [new Int32Array(this.ends), new Int32Array(this.cells)];
  }
}

/** Level runs with each cell replaced by `cellOf[cell]`. Neighbours that become alike are joined. */
export function translateRuns(ends: Int32Array, cells: Int32Array, cellOf: Int32Array): [Int32Array, Int32Array] {
  const newEnds = new Int32Array(ends.length);
  const newCells = new Int32Array(ends.length);
  let count = 0;
  for (let run = 0, last = -1; run < ends.length; run++) {
    const cell = cellOf[cells[run] ?? 0] ?? 0;
    if (cell !== last) newCells[count++] = cell;
    newEnds[count - 1] = ends[run] ?? 0;
    last = cell;
  }
  return count === ends.length ? [ends, newCells] : [newEnds.slice(0, count), newCells.slice(0, count)];
}
