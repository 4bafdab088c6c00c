/** A worker does one job at a time, on the files that come with it. To stop a job, the page ends the worker. */
import "./no-eval.js";
import { mountUserFiles } from "../host/file-system.js";
import type { UserFile } from "../state/files.js";
import type { Words } from "../state/words.js";
import { lint } from "./lint.js";
import { problemOf } from "./problems.js";
import { reply } from "./replies.js";
import { run } from "./run.js";

/** Each gives its job's function. The rarer ones are loaded only when they are asked for. */
const JOBS = {
  run: async () => run,
  lint: async () => lint,
  wcet: async () => (await import("./wcet.js")).wcet,
  overhead: async () => (await import("./overhead.js")).overhead,
  loop: async () => (await import("./loop.js")).loop,
  identify: async () => (await import("./identify.js")).identify,
  stored: async () => (await import("./stored.js")).stored,
};

export type JobKind = keyof typeof JOBS;
export type ValueOf<Kind extends JobKind> = Awaited<ReturnType<Awaited<ReturnType<(typeof JOBS)[Kind]>>>>;

export type Request =
  { readonly kind: JobKind; readonly words: Words; readonly files: readonly UserFile[] } | { readonly order: unknown };

const orders: unknown[] = [];

addEventListener("message", async ({ data }: MessageEvent<Request>) => {
  if ("order" in data) return void orders.push(data.order);
  const { kind, words, files } = data;
  orders.length = 0;
  mountUserFiles(files);
  try {
    const show = (value: unknown): void => reply({ type: "partial", value });
    const job = await JOBS[kind]();
    reply({ type: "done", value: await job(words, { show, orders }) });
  } catch (error) {
    reply({ type: "failed", problem: problemOf(error, files) });
  }
});
