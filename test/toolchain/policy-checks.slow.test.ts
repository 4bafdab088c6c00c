import { expect, test } from "vitest";
import { runTaskSet } from "#bench/index";
import { scratchFile } from "../helpers/files";

const SET = {
  workers: 2,
  tasks: [
    { name: "a", period: 4, wcet: 2, fixedPriority: 5 },
    { name: "b", period: 4, wcet: 1, fixedPriority: 9 },
  ],
};
const IMPORTS = 'import { now, pin, Task, taskAt as at } from "rmtp/policy";\n';
const RANK = "export function rank(task: Task): u64 { return 0; }\n";
const run = (source, options, set = SET) =>
  runTaskSet(set, { policy: scratchFile("mine.ts", IMPORTS + source), ticks: 8, ...options });

test.for([
  [
    `${RANK}export function onrelease(task: Task): void {}`,
    /line 3: the kernel never calls onrelease; did you mean onRelease/,
  ],
  [`${RANK}function shed(): void {}`, /line 3: the kernel never calls shed; export it/],
  [
    "export function rank(task: Task): u64 { while (now >= 3) {} return 0; }",
    /mine: the kernel stopped .*endless loop/,
  ],
  [`${RANK}export function start(): bool { while (now == 0) {} return true; }`, /endless loop/],
])("a faulty policy is named: %s", async ([source, message]) => {
  await expect(run(source)).rejects.toThrow(message);
});

test.for(["ideal", "fast"])("a read past the last task is an error at the policy's own line (%s)", async (engine) => {
  const source = "export function rank(task: Task): u64 {\n  return at(task.index + 1).period;\n}";
  await expect(run(source, { engine })).rejects.toThrow(/taskAt takes an index .*\(mine.ts, line 3\)/);
});

test.for(["ideal", "detailed"])(
  "a policy reads the task model, and moves jobs between workers (%s)",
  async (engine) => {
    const source = `
export function start(): bool {
  const a = at(0), b = at(1);
  return a.jitter == 0 && a.after == -1 && !a.isSporadic && a.continuesLate && b.after == 0 && b.isSporadic && b.worker == 1;
}
export function onRelease(task: Task): void { if (task.index == 0) pin(task, 2); }
export function onSlot(task: Task): void { if (!task.isLate) pin(task, 1); }
export function rank(task: Task): u64 { return 100 - task.fixedPriority; }`;
    const set = {
      ...SET,
      tasks: [
        { ...SET.tasks[0], onMiss: "continue" },
        { ...SET.tasks[1], after: "a", worker: 1 },
      ],
    };
    const { accepted, trace } = await run(source, { engine, trace: true, ticks: 4 }, set);
    expect(accepted).toBe(true);
    const slices = trace.jobs.map((job) => job.slices.map(({ thread, startTick }) => `${thread}@${startTick}`));
    expect(slices).toEqual([["2@0", "1@1"], ["1@2"]]);
  },
);
