/** The part of a run that is in sight, and its ruler. Times are in cycles. */

export interface TimeWindow {
  readonly from: number;
  readonly to: number;
}

export interface RulerMark {
  readonly cycle: number;
  readonly label: string;
  readonly isTick: boolean;
}

const MIN_SPAN_CYCLES = 16;
/** Late in a very long run a double cannot tell single cycles apart. */
const MIN_RELATIVE_SPAN = 2 ** -40;
/** Room at both ends, as a share of the window, so that a mark at the very start or end is whole. */
const MARGIN = 0.008;
const MIN_MARK_PIXELS = 64;
const DIGIT_PIXELS = 9;

/** Made once, since every frame has its labels. */
const { format: formatNumber } = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0, signDisplay: "negative" });

export function spanOf({ from, to }: TimeWindow): number {
  return to - from;
}

export function middleOf({ from, to }: TimeWindow): number {
  return (from + to) / 2;
}

function allowedSpan(span: number, totalCycles: number): number {
  return Math.min(totalCycles / (1 - 2 * MARGIN), Math.max(span, MIN_SPAN_CYCLES, totalCycles * MIN_RELATIVE_SPAN));
}

/** The nearest window that lies within the run. */
export function confined(window: TimeWindow, totalCycles: number): TimeWindow {
  const span = allowedSpan(spanOf(window), totalCycles);
  const from = Math.max(-MARGIN * span, Math.min(window.from, totalCycles - (1 - MARGIN) * span));
  return { from, to: from + span };
}

export function around(cycle: number, span: number): TimeWindow {
  return { from: cycle - span / 2, to: cycle + span / 2 };
}

export function panned(window: TimeWindow, share: number): TimeWindow {
  return around(middleOf(window) + share * spanOf(window), spanOf(window));
}

/** The cycle at `anchor`, a share of the window from its start, stays where it is. */
export function zoomed(window: TimeWindow, factor: number, anchor: number, totalCycles: number): TimeWindow {
  const span = allowedSpan(spanOf(window) / factor, totalCycles);
  const from = window.from + anchor * (spanOf(window) - span);
  return { from, to: from + span };
}

/** The least of 1, 2, 5, 10, 20 and so on that reaches `least`. */
function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(Math.max(1, least)));
  return decade * ([1, 2, 5].find((step) => step * decade >= least) ?? 10);
}

/** Ticks and, once there is room, cycles from the start of each. */
export function rulerMarks(window: TimeWindow, periodCycles: number, pixels: number): RulerMark[] {
  const { from, to } = window;
  const labelPixels = Math.max(MIN_MARK_PIXELS, DIGIT_PIXELS * formatNumber(to / periodCycles).length);
  const leastCycles = (labelPixels * spanOf(window)) / pixels;
  const [tickStep, cycleStep] = [roundStep(leastCycles / periodCycles), roundStep(leastCycles)];
  const marks: RulerMark[] = [];
  const firstTick = Math.max(0, Math.floor(from / periodCycles / tickStep) * tickStep);
  for (let tick = firstTick; tick * periodCycles <= to; tick += tickStep) {
    const start = tick * periodCycles;
    marks.push({ cycle: start, label: formatNumber(tick), isTick: true });
    if (cycleStep > periodCycles / 3) continue;
    const lastOffset = Math.min(to - start, periodCycles - leastCycles);
    const firstOffset = Math.max(1, Math.floor((from - start) / cycleStep)) * cycleStep;
    for (let offset = firstOffset; offset <= lastOffset; offset += cycleStep) {
      marks.push({ cycle: start + offset, label: `+${formatNumber(offset)}`, isTick: false });
    }
  }
  return marks;
}

export function describeWindow(window: TimeWindow, periodCycles: number, totalCycles: number): string {
  const [from, to] = [Math.max(0, window.from), Math.min(totalCycles, window.to)];
  if (to - from >= 2 * periodCycles) {
    return `Ticks ${formatNumber(from / periodCycles)} to ${formatNumber(to / periodCycles)}`;
  }
  const tick = Math.floor(middleOf(window) / periodCycles);
  const start = tick * periodCycles;
  return `Tick ${formatNumber(tick)}, cycles ${formatNumber(from - start)} to ${formatNumber(to - start)}`;
}
