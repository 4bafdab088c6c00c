import { expect } from "vitest";
import { Emulator } from "#emulator/emulator";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { JobRunner } from "#runtime/jobs/job-runner";

export function startRunner(program, options = {}, engine = "detailed") {
  const emulator = new Emulator({ machine: DEFAULT_MACHINE, engine, programs: [program] });
  const runner = new JobRunner(emulator, emulator.contexts[0], options);
  const begin = (n, text) => {
    runner.prepare({ n, seed: 1, data: Buffer.from(text) });
    emulator.start(1, emulator.contexts[0]);
  };
  const runJob = (n, text = "") => {
    begin(n, text);
    emulator.run();
    const outcome = runner.finish(1);
    return outcome.ok ? { result: outcome.result, output: Buffer.from(outcome.output).toString() } : outcome.reason;
  };
  return { emulator, begin, runJob };
}

/** What the echo job does in every language: its result counts, from 100, the jobs since the program started. */
export function expectEchoJobs(program, engine) {
  const { emulator, begin, runJob } = startRunner(program, {}, engine);
  expect(runJob(1, "abc")).toEqual({ result: 101, output: "cba" });
  expect(runJob(1, "de")).toEqual({ result: 102, output: "ed" });

  const cycle = emulator.cycle;
  begin(1, "a job that is dropped half-way".repeat(3));
  expect(emulator.cycle).toBe(cycle);
  emulator.run(cycle + 300);
  emulator.stop(1);
  expect(runJob(1, "fg")).toEqual({ result: 101, output: "gf" });

  for (const failing of [13, 14]) {
    expect(runJob(failing)).toMatch(failing === 13 ? /^result failed: / : /^run failed: /);
    expect(runJob(1)).toEqual({ result: 101, output: "" });
  }
}
