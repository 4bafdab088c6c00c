import { expect, test } from "vitest";
import { checkTaskSet } from "#bench/check/check";
import { Responses } from "#runtime/scheduling/responses";
import { countJobs, judge } from "../helpers/kernel";
import { FEATURES, randomSystem } from "../helpers/systems";

const check = (tasks, options) =>
  checkTaskSet({ workers: 1, tasks: tasks.map(([wcet, period, more]) => ({ wcet, period, ...more })) }, options);
const boundsOf = async (...args) => Object.values((await check(...args)).responseBounds);

test("response times, worked on paper", async () => {
  // 5 + 3 + 3 = 11, then 14, 17 and 20.
  expect(
    await boundsOf(
      [
        [3, 7],
        [3, 12],
        [5, 20],
      ],
      { policy: "rm" },
    ),
  ).toEqual([3, 6, 20]);
  expect(
    await boundsOf(
      [
        [3, 7],
        [3, 12],
        [6, 20],
      ],
      { policy: "rm" },
    ),
  ).toEqual([3, 6, null]);
  // The jobs of the busy period take 114, 102, 116, 104, 118, 106 and 94.
  expect(
    await boundsOf(
      [
        [26, 70],
        [62, 100, { deadline: 120 }],
      ],
      { policy: "rm" },
    ),
  ).toEqual([26, 118]);
  // With its jitter the first task fits twice into 6 ticks.
  expect(
    await boundsOf(
      [
        [1, 6, { jitter: 2 }],
        [4, 20, { jitter: 1 }],
      ],
      { policy: "rm" },
    ),
  ).toEqual([3, 7]);
});

test("AMC-rtb, worked on paper", async () => {
  // LO mode ends by 50, so 25 lo-jobs count: 45 + 5 * 9 = 90.
  const tasks = [
    [1, 2, { criticality: "lo" }],
    [1, 10, { wcetHi: 5 }],
    [20, 100, { wcetHi: 20 }],
  ];
  expect(await boundsOf(tasks, { policy: "amc" })).toEqual([1, 6, 90]);
});

test("the demand test accepts what density would not, and gives the room to grow", async () => {
  const tight = await check(
    [
      [3, 10, { deadline: 3 }],
      [3, 10, { deadline: 6 }],
    ],
    { policy: "edf" },
  );
  expect(tight).toMatchObject({
    accepted: true,
    analysis: { test: "the demand test", isExact: true, growthFactor: 1 },
  });
  expect(
    (
      await check(
        [
          [1, 8],
          [1, 8],
        ],
        { policy: "edf" },
      )
    ).analysis.growthFactor,
  ).toBe(4);
  expect(
    await check(
      [
        [5, 8],
        [5, 8],
      ],
      { policy: "edf" },
    ),
  ).toMatchObject({ accepted: false, analysis: { growthFactor: 0.8 } });
});

test.for([
  ["first-fit", [1, 2, 1, 2], []],
  ["worst-fit", [1, 2, 2, 1], []],
])("%s places the heaviest first", async ([partition, workers, misfits]) => {
  const result = await check(
    [
      [6, 10],
      [5, 10],
      [3, 10],
      [2, 10],
    ],
    { policy: "edf", workers: 2, partition },
  );
  expect([result.tasks.map(({ worker }) => worker), result.misfits, result.accepted]).toEqual([workers, misfits, true]);
});

test("a task that fits nowhere is named", async () => {
  const result = await check(
    [
      [6, 10],
      [6, 10],
      [6, 10],
    ],
    { policy: "rm", workers: 2, partition: "first-fit" },
  );
  expect(result).toMatchObject({
    accepted: false,
    misfits: ["T3"],
    warnings: [expect.stringMatching(/fit on no worker.*"T3"/)],
  });
});

function simulate(policy, { workers, tasks }, ticks) {
  const responses = new Responses({ tasks });
  return { ...countJobs(policy, workers, tasks, ticks, { responses }), tasks: responses.byTask() };
}

const WITHOUT = (...lacking) => FEATURES.filter((feature) => !lacking.includes(feature));
const SPORADIC = ["releases", "continue", "offset"];
const noMiss = ({ hi, lo }) => hi.missed + lo.missed === 0;

test.for([
  ["edf", FEATURES, noMiss],
  ["rm", FEATURES, noMiss],
  ["dm", FEATURES, noMiss],
  ["fp", FEATURES, noMiss],
  ["amc", WITHOUT("longDeadline"), noMiss],
  ["edf-vd", [...SPORADIC, "overruns", "worker"], noMiss],
  ["mc-adapt", [...SPORADIC, "overruns"], noMiss, 1],
  ["guarded", [...SPORADIC, "overruns"], ({ hi }) => hi.missed === 0],
  ["dmc", SPORADIC, noMiss],
  ["pd2", [...SPORADIC, "worker"], noMiss],
  ["epdf", SPORADIC, noMiss, 2],
])(
  "a set that %s accepts keeps its promise, and no response passes its bound",
  ([policy, features, isKept, maxWorkers]) => {
    let accepted = 0;
    for (let seed = 0; seed < 500; seed++) {
      const set = randomSystem(seed, features, { maxWorkers, load: seed % 2 ? 0.9 : 0.5 });
      const verdict = judge(policy, set.workers, set.tasks);
      const run = simulate(policy, set, 600);
      const passed = run.tasks.filter(
        ({ name, worstResponse }) => worstResponse > (verdict.bounds.get(name) ?? Infinity),
      );
      expect(passed, `seed ${seed}`).toEqual([]);
      if (verdict.accepted) expect(isKept(run), `seed ${seed}`).toBe(true);
      accepted += verdict.accepted;
    }
    expect(accepted).toBeGreaterThan(50);
  },
);

test.for(["edf", "rm", "dm", "fp"])("the exact test of %s is right both ways, and its bounds are reached", (policy) => {
  const verdicts = new Set();
  for (let seed = 0; seed < 300; seed++) {
    const set = randomSystem(seed, ["longDeadline"], { maxWorkers: 1, load: 1.1 });
    const { accepted, isExact, bounds } = judge(policy, 1, set.tasks);
    const run = simulate(policy, set, 12_000);
    expect([isExact, accepted], `seed ${seed}`).toEqual([true, noMiss(run)]);
    if (accepted && policy !== "edf")
      expect(run.tasks.map((task) => task.worstResponse)).toEqual(set.tasks.map(({ name }) => bounds.get(name)));
    verdicts.add(accepted);
  }
  expect(verdicts.size).toBe(2);
});

test("edf-vd stays in HI mode until no hi-job is left", async () => {
  const tasks = [
    [2, 20, { offset: 8, wcetHi: 6, inputs: [6, 2, 6] }],
    [2, 29, { wcetHi: 6, inputs: [3] }],
    [1, 2, { criticality: "lo", offset: 1 }],
  ];
  const set = await check(tasks, { policy: "edf-vd" });
  expect([set.accepted, noMiss(simulate("edf-vd", set, 1500))]).toEqual([true, true]);
});
