/** The positions at which a register holds a value. Instruction k reads at 2k and writes at 2k + 1. */
export class Lifetime {
  /** Starts and ends in turn, ascending; an end is exclusive. */
  private readonly bounds: number[] = [];

  get length(): number {
    return this.bounds.reduce((sum, bound, index) => (index % 2 ? sum + bound : sum - bound), 0);
  }

  get rangeCount(): number {
    return this.bounds.length / 2;
  }

  /** The range must overlap none that is there. */
  add(start: number, end: number): void {
    const { bounds } = this;
    const index = this.boundsUpTo(start);
    const [joinsBefore, joinsAfter] = [bounds[index - 1] === start, bounds[index] === end];
    if (joinsBefore && joinsAfter) bounds.splice(index - 1, 2);
    else if (joinsBefore) bounds[index - 1] = end;
    else if (joinsAfter) bounds[index] = start;
    else bounds.splice(index, 0, start, end);
  }

  addAll({ bounds }: Lifetime): void {
    for (let index = 0; index < bounds.length; index += 2) this.add(bounds[index], bounds[index + 1]);
  }

  overlaps(other: Lifetime): boolean {
    if (other.rangeCount > this.rangeCount) return other.overlaps(this);
    for (let range = 0; range < other.bounds.length; range += 2) {
      const index = this.boundsUpTo(other.bounds[range]);
      if (index % 2 === 1 || this.bounds[index] < other.bounds[range + 1]) return true;
    }
    return false;
  }

  /** How many bounds are at or before `position`; an odd number means that it lies in a range. */
  private boundsUpTo(position: number): number {
    let low = 0;
    for (let high = this.bounds.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.bounds[middle] <= position) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
