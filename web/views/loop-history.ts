/** What the live loop has done: lately, and in all under each policy. */
import type { Table } from "#bench/report/page";
import { formatNumber } from "#support/format";
import type { LoopFrame } from "../worker/loop.js";

export const SHOWN_SECONDS = 12;
/** The speed is taken over so many frames. */
const SPEED_FRAMES = 60;

interface Totals {
  seconds: number;
  overruns: number;
  answers: number;
  losses: number;
  largestDegrees: number;
}

export class LoopHistory {
  readonly frames: (LoopFrame & { readonly wallMs: number })[] = [];
  private readonly totals = new Map<string, Totals>();

  add(frame: LoopFrame): void {
    const { frames } = this;
    const totals = this.totals.get(frame.policy) ?? {
      seconds: 0,
      overruns: 0,
      answers: 0,
      losses: 0,
      largestDegrees: 0,
    };
    this.totals.set(frame.policy, totals);
    totals.seconds += frame.seconds - (frames.at(-1)?.seconds ?? 0);
    totals.overruns += frame.overrunSeconds.length;
    totals.answers += frame.answers;
    totals.losses += frame.lossSeconds.length;
    totals.largestDegrees = Math.max(totals.largestDegrees, Math.abs(frame.degrees));
    frames.push({ ...frame, wallMs: performance.now() });
    while (frames[0].seconds < frame.seconds - SHOWN_SECONDS) frames.shift();
  }

  /** Over the last frames, as a multiple of real time. */
  get speed(): number | undefined {
    const [first, last] = [this.frames.at(-SPEED_FRAMES), this.frames.at(-1)];
    return first && last && (1000 * (last.seconds - first.seconds)) / (last.wallMs - first.wallMs);
  }

  get table(): Table {
    const rows = [...this.totals].map(([policy, { seconds, overruns, answers, losses, largestDegrees }]) => [
      policy,
      formatNumber(seconds, 1),
      ...[overruns, answers, losses].map((count) => formatNumber(count)),
      `${formatNumber(largestDegrees, 1)}°`,
    ]);
    return [["policy", "seconds", "overruns", "control jobs finished", "lost", "largest angle"], ...rows];
  }
}
