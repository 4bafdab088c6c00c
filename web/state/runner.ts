/** The page's end of a worker. */
import { useEffect, useMemo, useState } from "preact/hooks";
import type { JobKind, Request, ValueOf } from "../worker/main.js";
import type { Problem, Progress, Reply } from "../worker/replies.js";
import type { UserFile } from "./files.js";
import type { Words } from "./words.js";

/** Keeps its worker from job to job, with all that it has loaded and compiled, unless a job had to be stopped. */
export class Runner<Kind extends JobKind> {
  private worker?: Worker;
  private isBusy = false;

  constructor(private readonly kind: Kind) {}

  start(words: Words, files: readonly UserFile[], listen: (reply: Reply<ValueOf<Kind>>) => void): void {
    this.stop();
    this.worker ??= new Worker(new URL("worker.js", document.baseURI), { type: "module" });
    this.worker.onmessage = ({ data }: MessageEvent<Reply<ValueOf<Kind>>>) => {
      this.isBusy = data.type === "progress" || data.type === "partial";
      // It may have failed to load a part, which it would never try again.
      if (data.type === "failed" && data.problem.isOurs) this.close();
      listen(data);
    };
    this.worker.onerror = ({ message = "its script could not be loaded" }) => {
      this.stop();
      listen({ type: "failed", problem: { message: `The worker has failed: ${message}` } });
    };
    this.isBusy = true;
    this.worker.postMessage({ kind: this.kind, words, files } satisfies Request);
  }

  tell(order: unknown): void {
    this.worker?.postMessage({ order } satisfies Request);
  }

  /** It needs no help from the job, so it also ends a guest that loops for ever. */
  stop(): void {
    if (this.isBusy) this.close();
  }

  close(): void {
    if (this.worker === undefined) return;
    this.worker.onmessage = null;
    this.worker.terminate();
    this.worker = undefined;
    this.isBusy = false;
  }
}

export interface JobState<Value> {
  readonly status: "idle" | "running" | "done" | "stopped" | "failed";
  /** While a job runs, this is the last job's until the new one has something to show. */
  readonly value?: Value;
  /** Those that gave `value`. */
  readonly words?: Words;
  readonly progress?: Progress;
  readonly problem?: Problem;
}

export interface Job<Value> extends JobState<Value> {
  /** Without words, it forgets the last job. `onPartial` takes the partial values, in place of `value`. */
  start(words: Words | undefined, files: readonly UserFile[], onPartial?: (value: Value) => void): void;
  tell(order: unknown): void;
  stop(): void;
}

export function useJob<Kind extends JobKind>(
  kind: Kind,
  initial: JobState<ValueOf<Kind>> = { status: "idle" },
): Job<ValueOf<Kind>> {
  const runner = useMemo(() => new Runner(kind), [kind]);
  const [state, setState] = useState(initial);
  useEffect(() => () => runner.close(), [runner]);
  return {
    ...state,
    start(words, files, onPartial) {
      runner.stop();
      setState((last) => (words ? { status: "running", value: last.value, words: last.words } : { status: "idle" }));
      if (words === undefined) return;
      runner.start(words, files, (reply) => {
        if (reply.type === "failed") setState({ status: "failed", problem: reply.problem });
        else if (reply.type === "progress") setState((last) => ({ ...last, progress: reply.progress }));
        else if (reply.type === "done") setState({ status: "done", value: reply.value, words });
        else if (onPartial) onPartial(reply.value);
        else setState((last) => ({ ...last, value: reply.value, words }));
      });
    },
    tell: (order) => runner.tell(order),
    stop() {
      runner.stop();
      setState((last) => (last.status === "running" ? { ...last, status: "stopped" } : last));
    },
  };
}
