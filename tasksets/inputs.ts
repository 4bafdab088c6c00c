import { Random } from "../support/random.js";
import { type NormalInputs, PAPER_MAX_INPUT_SIZE, type Task } from "./task-set.js";

/** Keeps the input streams apart from other users of the same seed. */
const INPUT_STREAM = 0x696e;

/** Gives the input size of a task's next job. Call it once at every release, so that all policies see the same jobs. */
export type InputStream = () => number;

export function inputStream(task: Task, seed: number, taskIndex: number): InputStream {
  const { inputs, hiLimit } = task;
  if ("mean" in inputs) return normalStream(inputs, hiLimit, new Random(seed, INPUT_STREAM, taskIndex));
  let position = -1;
  return () => {
    position = position + 1 < inputs.length ? position + 1 : 0;
    return Math.min(inputs[position], hiLimit);
  };
}

/** Normal, redrawn outside [0, 1000], rounded, then capped. */
export function normalStream({ mean, sd }: NormalInputs, cap: number, random: Random): InputStream {
  // The range widens for larger settings, so that a third of all draws or more always fall within it.
  const rangeEnd = Math.max(PAPER_MAX_INPUT_SIZE, cap, mean, sd);
  return () => {
    for (;;) {
      const size = random.normal(mean, sd);
      if (size >= 0 && size <= rangeEnd) return Math.min(Math.round(size), cap);
    }
  };
}
