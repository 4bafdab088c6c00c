// The expected figures are worked out on paper, in ticks.
import { expect, test } from "vitest";
import { ganttFigure } from "#bench/run/gantt";
import { formatPerfettoTrace } from "#bench/run/perfetto";
import { runTaskSet } from "#runtime/runs/run";

const TICK_CYCLES = 262_500;
const task = (name, reads, writes, more) => ({ name, period: 10, wcet: 2, reads, writes, ...more });
const run = (tasks, options) => runTaskSet({ workers: 3, tasks }, { policy: "edf", ticks: 120, ...options });

function inTicks({ cycles: { reaction, age, jitter } }) {
  const ticks = ({ least, mean, worst }) => [least, mean, worst].map((cycles) => cycles / TICK_CYCLES);
  return { reaction: ticks(reaction), age: ticks(age), jitter: jitter / TICK_CYCLES };
}

const CHAINS = {
  // Sampled at 0, passed on at 2, read at 10, out at 13. A change just after 0 waits for the next sample.
  "in step": [[{}, { wcet: 3 }], { reaction: [13, 18, 23], age: [13, 13, 13], jitter: 0 }],
  // The second is released just as the first finishes, and sees its output.
  "with an offset": [[{}, { offset: 2 }], { reaction: [4, 9, 14], age: [4, 4, 4], jitter: 0 }],
  "with after": [[{}, { after: "a", period: undefined }], { reaction: [4, 9, 14], age: [4, 4, 4], jitter: 0 }],
  // Out at 10, read at 10, out at 20.
  "at deadlines": [
    [{ writesAt: "deadline" }, { writesAt: "deadline" }],
    { reaction: [20, 25, 30], age: [20, 20, 20], jitter: 0 },
  ],
  // The sample of 0 is read at 10 and 20, and is out at 12 and 22. That of 20 is first out at 32.
  "slow to fast": [[{ period: 20 }, { offset: 10 }], { reaction: [12, 22, 32], age: [12, 182 / 11, 22], jitter: 10 }],
  // Of the samples at 0, 5, 10 and 15, only the last is read, at 20, and it is out at 22.
  "fast to slow": [[{ period: 5 }, { period: 20 }], { reaction: [7, 17, 27], age: [7, 7, 7], jitter: 0 }],
};

test.each(Object.entries(CHAINS))("a chain of two %s", async (_, [[first, second], expected]) => {
  const tasks = [task("a", ["y"], ["m"], first), task("b", ["m"], ["u"], second)];
  for (const engine of ["ideal", "fast"]) {
    const { latency } = await run(tasks, { engine });
    expect(latency).toMatchObject([{ sensors: ["y"], tasks: ["a", "b"], actuators: ["u"] }]);
    expect(inTicks(latency[0])).toEqual(expected);
    expect(latency[0].seconds.age.worst).toBeCloseTo(expected.age[2] * 0.002625, 12);
  }
});

test("a lost job passes nothing on, and a path that has dried up is reported", async () => {
  // The hog takes ticks 20 to 30 and 50 to 70, so the samples of 10 and 30 are out at 12 and 32.
  const hog = { name: "hog", wcet: 10, deadline: 10, releases: [20, 50, 60], fixedPriority: 2 };
  const tasks = [task("a", ["y"], ["u"], { fixedPriority: 1 }), hog];
  const { latency, warnings } = await runTaskSet({ workers: 1, tasks }, { policy: "fp", ticks: 70 });
  expect([latency[0].outputs, inTicks(latency[0]).reaction]).toEqual([4, [2, 9.5, 22]]);
  expect(warnings).toEqual([expect.stringMatching(/"a" had passed on no new sample/)]);
});

test("a job that waits behind a late one reads as of its release", async () => {
  // The hog has ticks 0 to 25. The samples of 0, 10 and 20 are out at 27, 29 and 31.
  const hog = { name: "hog", wcet: 25, deadline: 25, releases: [0], fixedPriority: 2 };
  const tasks = [task("a", ["y"], ["u"], { fixedPriority: 1, onMiss: "continue" }), hog];
  const { latency } = await runTaskSet({ workers: 1, tasks }, { policy: "fp", ticks: 31 });
  expect(inTicks(latency[0]).age).toEqual([11, 19, 27]);
});

test("paths fork, join, begin at a source, end at a sink, and do not go round a loop", async () => {
  const { latency } = await run([
    task("source", [], ["s"]),
    task("left", ["s", "state"], ["l", "state"]),
    task("right", ["s", "y", "l"], ["r", "u"]),
    task("sink", ["r"], []),
  ]);
  expect(latency.map(({ sensors, tasks, actuators }) => [...sensors, ...tasks, ...actuators].join(" ")).sort()).toEqual(
    [
      "source left right sink",
      "source left right u",
      "source right sink",
      "source right u",
      "y right sink",
      "y right u",
    ],
  );
});

test("a set with too many paths runs, and says so", async () => {
  const tasks = Array.from({ length: 12 }, (_, index) => task(`t${index}`, ["y", "bus"], ["bus"]));
  expect((await run(tasks, { ticks: 20 })).warnings).toContainEqual(expect.stringMatching(/over 1000 paths/));
});

test("the trace and the chart draw who read from whom", async () => {
  const result = await run([task("a", ["y"], ["m"]), task("b", ["m"], ["u"])], { ticks: 20, trace: true });
  const { trace, settings } = result;
  const { traceEvents } = JSON.parse(formatPerfettoTrace(trace, settings.taskSet, result));
  expect(traceEvents.filter(({ cat }) => cat === "signal")).toMatchObject([
    { ph: "s", name: "m", tid: 10_000, ts: 2625 },
    { ph: "f", name: "m", tid: 10_001, ts: 11 * 2625 },
  ]);
  expect(ganttFigure(trace, settings.taskSet, "").rows.filter(({ kind }) => kind === "flow")).toMatchObject([
    { task: "a (hi)", reader: "b (hi)", start: 2, end: 10 },
  ]);
});
