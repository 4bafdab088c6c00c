import { expect, onTestFinished, test, vi } from "vitest";
import { Pacer } from "#bench/hil/pacer";

/** Paces ticks of 10 ms that begin at the given times of a made-up clock. */
async function latenessOf(beginMs, warmUpTicks) {
  const now = vi.spyOn(performance, "now").mockReturnValue(0);
  onTestFinished(() => now.mockRestore());
  const pacer = new Pacer(10, warmUpTicks);
  for (const [tick, time] of beginMs.entries()) {
    now.mockReturnValue(time);
    await pacer.waitFor(tick, () => false);
  }
  return pacer.lateness();
}

test("lateness counts from a fixed schedule", async () => {
  // Due at 10, 20, 30, 40 and 50; late by 1, 25, 16, 7 and 2.
  const { medianMs, maxMs, ticksBehind, warmUpSlipMs } = await latenessOf([11, 45, 46, 47, 52], 0);
  expect([medianMs, maxMs, ticksBehind, warmUpSlipMs].map(Math.round)).toEqual([7, 25, 2, 0]);
});

test("time that is lost in the warm-up moves the schedule, and is reported", async () => {
  // After a slip of 25, ticks 2 to 4 are due at 55, 65 and 75.
  const { medianMs, maxMs, ticksBehind, warmUpSlipMs } = await latenessOf([11, 45, 56, 68, 77], 2);
  expect([medianMs, maxMs, ticksBehind, warmUpSlipMs].map(Math.round)).toEqual([2, 3, 0, 25]);
});
