import { expect, test } from "vitest";
import { runTaskSet } from "#runtime/runs/run";
import { POLICY_NAMES } from "#runtime/scheduling/policies";
import { findUnsupported } from "#runtime/scheduling/policy-traits";
import { releaseDelay } from "#tasksets/releases";
import { randomSystem } from "../../helpers/systems";
import { SHORT_TICKS } from "./support";

const KEYS = {
  edf: (job) => job.deadline,
  rm: (_, task) => task.period,
  dm: (_, task) => task.deadline,
  fp: (_, task) => -task.fixedPriority,
};

/** The task model as the manual states it, a tick at a time, with queues and no kernel. */
function reference({ tasks, workers }, policy, ticks) {
  const queues = tasks.map(() => []);
  const counts = tasks.map(() => 0);
  const jobs = [];
  const arrive = (index, arrival) => {
    const task = tasks[index];
    const job = counts[index]++;
    const left = task.wcetHi ? task.inputs[job % task.inputs.length] : task.wcet;
    jobs.push({
      task: index,
      job,
      left,
      deadline: arrival + task.deadline,
      ready: arrival + releaseDelay(task, 1, index, job),
    });
    queues[index].push(jobs.at(-1));
  };
  for (let tick = 0; tick <= ticks; tick++) {
    for (const [index, { after, releases, offset, period, onMiss }] of tasks.entries()) {
      if (!after && (releases ? releases.includes(tick) : tick >= offset && (tick - offset) % period === 0))
        arrive(index, tick);
      while (!onMiss && queues[index][0]?.deadline <= tick) queues[index].shift().end = tick;
    }
    const key = (job) => KEYS[policy](job, tasks[job.task]);
    const heads = queues
      .flatMap(([job]) => (job?.ready <= tick && tick < ticks ? job : []))
      .sort((a, b) => key(a) - key(b));
    const pinOf = (job) => tasks[job.task].worker;
    const running = heads.filter(
      (job, at) => !pinOf(job) || heads.findIndex((other) => pinOf(other) === pinOf(job)) === at,
    );
    for (const job of running.slice(0, workers)) {
      if (--job.left > 0) continue;
      queues[job.task].shift().end = tick + 1;
      for (const [index, { after }] of tasks.entries()) if (after === tasks[job.task].name) arrive(index, tick + 1);
    }
  }
  const isMet = (job) => job.left === 0 && job.end <= job.deadline;
  return jobs
    .filter((job) => job.deadline <= ticks)
    .map((job) => `${job.task} ${job.job} ${isMet(job) ? "finished" : "missed"} ${job.end}`);
}

test.for(Object.keys(KEYS))("%s ends every job as a plain simulation of the model does", async (policy) => {
  for (let seed = 0; seed < 150; seed++) {
    const set = randomSystem(seed, undefined, { pins: seed % 2 ? "all" : "some", load: 1.3 });
    const { trace, hi, lo } = await runTaskSet(set, { policy, ticks: 150, trace: true });
    const expected = reference(set, policy, 150);
    const due = trace.jobs.filter((job) => job.deadlineTick <= 150);
    expect(due.map((job) => `${job.task} ${job.job} ${job.outcome} ${job.endTick}`).sort(), `seed ${seed}`).toEqual(
      expected.sort(),
    );
    expect([hi.released + lo.released, hi.missed + lo.missed]).toEqual([
      due.length,
      expected.filter((job) => job.includes("missed")).length,
    ]);
    const strays = trace.jobs.filter(({ task, slices }) =>
      slices.some(({ thread }) => thread !== (set.tasks[task].worker ?? thread)),
    );
    expect(strays).toEqual([]);
  }
});

test.for(POLICY_NAMES)("%s gives one schedule on all engines, with every feature that it supports", async (policy) => {
  const features = ["releases", "continue", "overruns", "offset"];
  const probes = {
    jitter: { jitter: 1 },
    after: { after: "a" },
    longDeadline: { deadline: 2, period: 1 },
    worker: { worker: 1 },
  };
  for (const [name, task] of Object.entries(probes)) {
    if (!findUnsupported(policy, { workers: 2, tasks: [{ name, ...task }] })) features.push(name);
  }
  for (const seed of [3, 8]) {
    const set = randomSystem(seed + policy.length, features, { pins: "some", load: 1.3 });
    const decisions = async (engine) => {
      const { hi, lo, trace } = await runTaskSet(set, { policy, engine, ticks: 40, machine: SHORT_TICKS, trace: true });
      const jobs = trace.jobs.map(({ execution, slices, ...job }) => ({
        ...job,
        slices: slices.map((slice) => [slice.thread, slice.startTick, slice.endTick]),
      }));
      return { hi, lo, jobs };
    };
    expect(await decisions(seed === 3 ? "detailed" : "fast")).toEqual(await decisions("ideal"));
  }
});

test("jitter delays a release by the seed, and neither its deadline nor the start of its response", async () => {
  const set = { workers: 1, tasks: [{ period: 10, wcet: 2, jitter: 3 }] };
  const { trace, tasks } = await runTaskSet(set, { policy: "rm", ticks: 1000, trace: true });
  expect(
    new Set(trace.jobs.map((job) => `${job.releaseTick - 10 * job.job} ${job.deadlineTick - 10 * job.job}`)),
  ).toEqual(new Set(["0 10", "1 10", "2 10", "3 10"]));
  expect(tasks[0]).toMatchObject({ leastResponse: 2, worstResponse: 5, responseJitter: 3, responseBound: 5 });
});

test("a run of more than 32 bits of ticks is the short one, stretched", async () => {
  const set = randomSystem(11);
  const factor = 10_000_000;
  const stretch = (value) => (Array.isArray(value) ? value.map(stretch) : value * factor);
  const times = ["period", "deadline", "offset", "wcet", "wcetHi", "loLimit", "hiLimit", "inputs", "releases"];
  const plain = set.tasks.map(({ jitter, ...task }) => task);
  const long = plain.map((task) =>
    Object.fromEntries(Object.entries(task).map(([key, value]) => [key, times.includes(key) ? stretch(value) : value])),
  );
  for (const policy of ["edf", "fp"]) {
    const ends = async (tasks, scale) =>
      (await runTaskSet({ ...set, tasks }, { policy, ticks: 2000 * scale, trace: true })).trace.jobs.map((job) => [
        job.task,
        job.outcome,
        job.endTick / scale,
      ]);
    expect(await ends(long, factor)).toEqual(await ends(plain, 1));
  }
});

test("every task has a job due in a default run, or is named", async () => {
  const set = {
    workers: 1,
    tasks: [
      { name: "a", wcet: 200, period: 1000 },
      { name: "b", wcet: 18_000, period: 20_000 },
    ],
  };
  expect((await runTaskSet(set, { policy: "edf" })).hi.missed).toBeGreaterThan(0);
  expect((await runTaskSet(set, { policy: "edf", ticks: 5000 })).warnings).toEqual([
    expect.stringMatching(/no job of "b" is due/),
  ]);
});

test.for([
  [[{ fixedPriority: 1 }], "fp"],
  [[{ jitter: 1 }], "edf"],
  [[{ releases: [3] }], "dmc"],
  [
    [
      { fixedPriority: 1, wcetHi: 2 },
      { fixedPriority: 2, criticality: "lo" },
    ],
    "amc",
  ],
])("a set with %j and no policy runs under %s", async ([tasks, policy]) => {
  const { settings, warnings } = await runTaskSet({
    workers: 1,
    tasks: tasks.map((task) => ({ period: 4, wcet: 1, ...task })),
  });
  expect([settings.policy, warnings.join().includes(`${policy} is assumed`)]).toEqual([policy, policy !== "dmc"]);
});

const OVERLOADED = [
  { name: "a", period: 1, wcet: 1, worker: 1 },
  { name: "b", after: "a", deadline: 3, wcet: 3, worker: 2, onMiss: "continue" },
];

test.for([
  [
    [
      { name: "a", after: "b" },
      { name: "b", after: "a" },
    ],
    {},
    /a cycle that never starts: "a" after "b" after "a"/,
  ],
  [[{ name: "a", period: 5 }, { after: "A" }], {}, /no task "A"; did you mean "a"/],
  [[{ period: 5, releases: [0, 9, 12] }], {}, /9 and 12 are closer than the period of 5/],
  [[{ deadline: 5, releases: [4, 4] }], {}, /rising order/],
  [[{ releases: [4] }], {}, /needs a deadline or a period/],
  [[{ period: 5, worker: 3 }], {}, /no worker 3; give 1 to 2/],
  [[{ period: 5, jitter: 5 }], {}, /leaves nothing of the period/],
  [
    [{ name: "j", period: 5, jitter: 1 }],
    { policy: "dmc" },
    /^task "j" has jitter, which dmc does not support; these policies do: edf, rm, dm, fp, amc$/,
  ],
  [[{ period: 5 }], { policy: "fp" }, /has no fixedPriority/],
  [[{ period: 5 }], { policy: "guarded", partition: "first-fit" }, /guarded schedules all workers together/],
  [OVERLOADED, { policy: "edf", ticks: 1e6 }, /"b": more than the limit of 100000 of its jobs are waiting/],
])("refusal %#", async ([tasks, options, message]) => {
  await expect(runTaskSet({ workers: 2, tasks: tasks.map((task) => ({ wcet: 1, ...task })) }, options)).rejects.toThrow(
    message,
  );
});
