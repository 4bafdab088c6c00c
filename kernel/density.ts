import { Load } from "./load";

/** Global EDF meets all deadlines if the densities sum to at most m - (m - 1) * the largest of them. Use it once. */
export class DensityTest {
  private load: Load;
  private workers: i32;
  private densestTicks: i64 = 0;
  private densestSpan: i64 = 1;

  constructor(tasks: i32, workers: i32) {
    this.load = new Load(tasks + 1);
    this.workers = workers;
  }

  add(ticks: i32, span: i32): void {
    if (i64(ticks) * this.densestSpan > this.densestTicks * i64(span)) {
      this.densestTicks = ticks;
      this.densestSpan = span;
    }
    if (ticks <= span && span > 0) this.load.add(ticks, span);
  }

  passes(): bool {
    const span = this.densestSpan;
    if (this.densestTicks > span) return false;
    const extra = i64(this.workers - 1) * this.densestTicks;
    this.load.add(i32(extra % span), u32(span));
    return !this.load.exceeds(this.workers - i32(extra / span));
  }
}
