/** What a worker tells the page. */

/** Bad input, or a failure of ours. */
export interface Problem {
  readonly message: string;
  readonly isOurs?: true;
  /** Where it lies, if in one of the user's files. Lines and columns count from 1. */
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

export interface Progress {
  readonly stage: string;
  /** Absent if there is no telling. */
  readonly share?: number;
}

/** A job may give its value many times, each more complete. It ends with "done" or "failed". */
export type Reply<Value> =
  | { readonly type: "progress"; readonly progress: Progress }
  | { readonly type: "partial" | "done"; readonly value: Value }
  | { readonly type: "failed"; readonly problem: Problem };

const PROGRESS_GAP_MS = 100;
let last = { stage: "", timeMs: 0 };

export function reply(message: Reply<unknown>): void {
  postMessage(message);
}

export function reportProgress(stage: string, done: number, total: number): void {
  const timeMs = performance.now();
  if (stage === last.stage && timeMs < last.timeMs + PROGRESS_GAP_MS) return;
  last = { stage, timeMs };
  reply({ type: "progress", progress: { stage, share: total > 0 ? done / total : undefined } });
}
