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
