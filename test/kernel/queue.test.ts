import { expect, test } from "vitest";
import { generateTaskSet } from "#tasksets/generate";
import { simulate } from "../helpers/kernel";

// Up to 32 tasks are scanned, and more are kept in queues. Tasks that are never released tip a set over that limit.
test.for(["dmc", "guarded", "mc", "pd2", "epdf", "edf", "dm"])(
  "%s chooses the same jobs from its queue as by a scan",
  (policy) => {
    for (let seed = 0; seed < 6; seed++) {
      const options = { utilization: 0.98, hiTasks: 15, loTasks: 15, method: "randfixedsum", seed, inputMean: 400 };
      const tasks = generateTaskSet(options).tasks.map(({ wcet, ...task }) => ({
        ...task,
        wcet: typeof wcet === "number" ? wcet : { ...wcet, a: wcet.a / 250_000, b: wcet.b / 250_000 },
      }));
      const idle = Array(5).fill({ ...tasks.at(-1), wcet: 1, period: 1e9, deadline: 1e9, offset: 1e9 });
      const [scanned, queued] = [tasks, [...tasks, ...idle]].map((some) => simulate(policy, 7, some, 600));
      expect(scanned.hi.overran).toBeGreaterThan(0);
      expect(queued.schedule).toEqual(scanned.schedule);
    }
  },
);
