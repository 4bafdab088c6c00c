/** Long work: how it reports progress, is cancelled, and shares its thread with the caller. */
import { nextTurn } from "./host.js";

/** Called by a long experiment as it goes; `done` and `total` are in whatever unit the stage counts. */
export type ProgressListener = (stage: string, done: number, total: number) => void;

export interface Control {
  /** Once it is aborted, the work stops and its promise is rejected with the signal's reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: ProgressListener;
}

/** Work that pauses every few milliseconds, and says how much is done. Where it pauses never depends on the host. */
export type Steps<Result> = Generator<number, Result, void>;

const TURN_MS = 10;
let turnStartMs = 0;

/** Lets timers and input through if they have waited long enough, and throws if the work was cancelled. */
export async function shareThread(signal?: AbortSignal): Promise<void> {
  // The first use of `performance` costs Node a millisecond. This clock may be set back, which only ends a turn early.
  if (Math.abs(Date.now() - turnStartMs) >= TURN_MS) {
    await nextTurn();
    turnStartMs = Date.now();
  }
  signal?.throwIfAborted();
}

export function finishAtOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

export async function finishInTurns<Result>(
  steps: Steps<Result>,
  signal?: AbortSignal,
  onStep?: (done: number) => void,
): Promise<Result> {
  try {
    for (;;) {
      await shareThread(signal);
      const step = steps.next();
      if (step.done) return step.value;
      onStep?.(step.value);
    }
  } finally {
    // Work that was cancelled still closes its files.
    steps.return(undefined as never);
  }
}
