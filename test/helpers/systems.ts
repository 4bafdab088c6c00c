import { Random } from "#support/random";
import { defineTaskSet } from "#tasksets/define";

export const FEATURES = ["releases", "jitter", "after", "longDeadline", "continue", "worker", "overruns", "offset"];

/** A small random set that may use each of the features. With `pins: "some"`, only some tasks have a worker. */
export function randomSystem(seed, features = FEATURES, { pins = "all", maxWorkers = 3, load = 1 } = {}) {
  const random = new Random(seed, 77);
  const uses = (feature, odds = 3) => features.includes(feature) && random.integer(1, odds) === 1;
  const workers = random.integer(1, maxWorkers);
  const isPinned = uses("worker", 2);
  const count = random.integer(2, 2 + 2 * workers);
  const tasks = Array.from({ length: count }, (_, index) => {
    const period = [4, 5, 6, 8, 10, 12, 15, 20, 24, 30][random.integer(0, 9)];
    const wcet = random.integer(1, Math.min(period, Math.ceil((1.4 * load * period * workers) / count)));
    const deadline = uses("longDeadline")
      ? random.integer(period, 3 * period)
      : Math.min(period, random.integer(wcet, 2 * period));
    const task = { name: `T${index + 1}`, period, wcet, deadline, fixedPriority: random.integer(0, 9) };
    if (uses("overruns", 2)) {
      task.wcetHi = random.integer(wcet, Math.min(deadline, 3 * wcet));
      task.inputs = Array.from({ length: 5 }, () => (random.integer(0, 2) ? wcet : random.integer(wcet, task.wcetHi)));
    } else if (uses("overruns", 1)) task.criticality = "lo";
    if (index > 0 && uses("after", 4)) task.after = `T${random.integer(1, index)}`;
    else if (uses("releases")) {
      task.releases = [random.integer(0, 5)];
      while (task.releases.length < 60)
        task.releases.push(task.releases.at(-1) + period + (random.integer(0, 2) ? 0 : random.integer(0, period)));
    } else if (uses("offset")) task.offset = random.integer(0, period);
    if (!task.after && uses("jitter")) task.jitter = random.integer(0, Math.min(deadline - 1, period));
    if (uses("continue")) task.onMiss = "continue";
    if (isPinned && (pins === "all" || random.integer(0, 1))) task.worker = random.integer(1, workers);
    return task;
  });
  return defineTaskSet({ workers, tasks });
}
