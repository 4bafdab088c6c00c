/** Fires tick 0 at cycle 0, and then every period. A late kernel still gets every tick, in order. */
export class TickTimer {
  /** The tick that the kernel is to get next. */
  nextTick = 0;

  constructor(public periodCycles: number) {}

  get nextTickCycle(): number {
    return this.nextTick * this.periodCycles;
  }
}
