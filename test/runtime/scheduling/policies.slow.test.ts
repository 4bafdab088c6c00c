import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { defineTaskSet } from "#bench/index";
import { InputError } from "#emulator/input-error";
import { IdealEngine } from "#runtime/scheduling/ideal";
import { loadPolicy } from "#runtime/scheduling/policies";
import { packagePath } from "#support/package-path";
import { finishAtOnce } from "#support/progress";
import { scratchFolder } from "../../helpers/cli";
import { copies, hi, lo, traceOf } from "../../helpers/kernel";

const IMPORTS = 'import { drop, now, Task, taskAt, taskCount, WAIT } from "rmtp/policy";\n';

/** Writes the files into a fresh folder, and gives the path of the first. */
function writeFiles(files) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return join(folder, Object.keys(files)[0]);
}

function run(engine, tasks, ticks) {
  const events = [];
  const counts = engine.run(
    { workers: 1, tasks },
    { ticks, seed: 1, tickCycles: 1, onEvent: (event) => events.push(event) },
  );
  return { ...counts, ...traceOf(events) };
}

async function expectRefusal(action, pattern) {
  const error = await action().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(pattern);
  expect(error.message).not.toContain("\n");
}

test("the example compiles from any folder, and drops the longest lo-job for an overrun", async () => {
  const path = join(scratchFolder(), "my policy.ts");
  copyFileSync(packagePath("examples/policies/longest-first.ts"), path);
  const policy = await loadPolicy(relative(process.cwd(), path));
  expect(policy.name).toBe("my policy");
  const trace = run(new IdealEngine(policy), [hi(2, 6, 10, [4, 2]), lo(3, 10), lo(5, 10)], 20);
  expect(trace.eventsOf("drop")).toMatchObject([
    { tick: 0, task: 2, cause: { task: 0, slotsNeeded: 2, slotsFreed: 5 } },
  ]);
  expect(trace).toMatchObject({ accepted: true, hi: { finished: 2 }, lo: { finished: 3 } });
});

test("a policy may import its own files, keep state, and give its own acceptance test", async () => {
  const path = writeFiles({
    "policies/dmc.ts": `${IMPORTS}import { FIRST } from "./task"; import { STEP } from "../main";
      let served = new StaticArray<i32>(0);
      let ended = 0;
      export function start(): bool { served = new StaticArray<i32>(taskCount); return taskCount < 2; }
      export function onSlot(task: Task): void { served[task.index] += STEP; }
      export function onEnd(task: Task): void { ended++; }
      export function rank(task: Task): u64 { return now < FIRST || ended > 0 ? WAIT : served[task.index]; }`,
    "policies/task.ts": "export const FIRST = 1;",
    "main.ts": "export const STEP = 1;",
  });
  const policy = await loadPolicy(path);
  expect(policy.name).toBe("dmc.ts");
  const engine = new IdealEngine(policy);
  // The second run must not see the first one's variables.
  for (let repeat = 0; repeat < 2; repeat++) {
    expect(run(engine, copies(2, lo(2, 10)), 5)).toMatchObject({ accepted: false, schedule: [[], [0], [1], [0], []] });
  }
});

test("every name that the manual promises to policies keeps its meaning", async () => {
  const source = `import * as api from "rmtp/policy";
    export function start(): bool { return api.fits(api.Weights.Lo) && !api.fits(api.Weights.Hi); }
    export function onRelease(task: api.Task): void { api.startWindows(task, task.budget); }
    export function onSlot(task: api.Task): void { api.nextWindow(task); }
    export function rank(task: api.Task): u64 { return api.now < 2 ? api.pd2Rank(task) : api.WAIT; }
    export function shed(): void {
      if (api.now !== 2) return;
      const task = api.taskAt(0);
      const values = [api.workers, api.taskCount, task.index, i32(task.isHi), task.period, task.relativeDeadline,
        task.loTicks, task.hiTicks, task.budget, task.remaining, task.deadline, task.subtaskRelease,
        task.subtaskDeadline, api.subtasksDueBy(task, 7)];
      for (let index = 0; index < values.length; index++) api.reportShortfall(task, values[index]);
      api.drop(api.taskAt(2), task, 5, 6);
    }`;
  const engine = new IdealEngine(await loadPolicy(writeFiles({ "mine.ts": source })));
  const trace = run(engine, [hi(3, 9, 12, [7], { deadline: 10 }), hi(1, 20, 50), lo(1, 60)], 3);
  expect(trace.accepted).toBe(true);
  expect(trace.eventsOf("shortfall").map(({ slots }) => slots)).toEqual([1, 3, 0, 1, 12, 10, 3, 9, 7, 5, 10, 2, 5, 2]);
  expect(trace.eventsOf("drop")[0].cause).toEqual({ task: 0, job: 0, slotsNeeded: 5, slotsFreed: 6, shortfall: 2 });
});

test.each([
  ["fifo", /policy "fifo": there is no such policy; choose one of .*guarded/],
  ["./absent.ts", /absent\.ts/],
])("%s is refused", (name, pattern) => expectRefusal(() => loadPolicy(name), pattern));

test.each([
  ["a mistake", "export function rank(task: Task): u64 {\n  return task.laxity;\n}", /mine\.ts: line 3: .*laxity/],
  ["no rank", "export function shed(): void {}", /mine\.ts: .*must export the function rank/],
  ["a callback of the wrong shape", "export function rank(): u64 { return 0; }", /mine\.ts: .*argument/],
  [
    "a call to the host",
    "export function rank(task: Task): u64 { return u64(Math.random() * 9); }",
    /mine\.ts: .*env\.seed/,
  ],
])("a policy with %s is refused in one line", (_, source, pattern) =>
  expectRefusal(() => loadPolicy(writeFiles({ "mine.ts": IMPORTS + source })), pattern),
);

test.each([
  ["divides by zero", "export function rank(task: Task): u64 { return 1 / now; }", /policy mine: .*divide by zero/],
  ["drops outside shed", "export function rank(task: Task): u64 { drop(task, task, 1, 1); return 0; }", /only in shed/],
])("a policy that %s is stopped with one line", (_, source, pattern) =>
  expectRefusal(async () => {
    run(new IdealEngine(await loadPolicy(writeFiles({ "mine.ts": IMPORTS + source }))), [lo(1, 2)], 2);
  }, pattern),
);

test.each([4, 100_000])("runs share nothing, one after another or in turns, with %i words of state", async (words) => {
  // A job waits for ever if the counts hold more releases than its own run has had.
  const source = `
    import { now, Task, WAIT } from "rmtp/policy";
    const fromLoading = [0];
    let fromStart = new StaticArray<i32>(0);
    let releases = 0;
    export function start(): bool { fromStart = new StaticArray<i32>(${words}); return releases === 0; }
    export function onRelease(task: Task): void { releases++; fromLoading[0] += 1; fromStart[${words} - 1] += 1; }
    export function rank(task: Task): u64 {
      return releases + fromLoading[0] + fromStart[${words} - 1] === 3 * (now / 2 + 1) ? 0 : WAIT;
    }`;
  const engine = new IdealEngine(await loadPolicy(writeFiles({ "counting.ts": source })));
  const taskSet = defineTaskSet({ workers: 1, tasks: [{ period: 2, wcet: 1, criticality: "lo" }] });
  const options = { ticks: 100_000, seed: 1, tickCycles: 1 };
  const allFinished = { accepted: true, lo: { released: 50_000, finished: 50_000 } };
  expect(engine.run(taskSet, options)).toMatchObject(allFinished);
  const interrupted = engine.steps(taskSet, options);
  expect(interrupted.next().done).toBe(false);
  expect(engine.run(taskSet, options)).toMatchObject(allFinished);
  expect(finishAtOnce(interrupted)).toMatchObject(allFinished);
  expect(engine.run(taskSet, options)).toMatchObject(allFinished);
});
