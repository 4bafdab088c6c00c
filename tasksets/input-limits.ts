import type { RefuseField } from "./arrivals.js";
import type { TaskEntry } from "./schema.js";
import { LIMITS, PAPER_MAX_INPUT_SIZE, paperHiTicks, type Task } from "./task-set.js";
import { largestInputWithin } from "./wcet-function.js";

/** A task's l and h, with defaults for those that its entry leaves out. */
export function inputLimits(
  entry: TaskEntry & Pick<Task, "deadline">,
  tickCycles: number,
  refuse: RefuseField,
): Pick<Task, "loLimit" | "hiLimit"> {
  const { wcet, criticality, deadline, loLimit, hiLimit } = entry;
  checkSizes(entry.inputs ?? [], refuse);
  if (loLimit !== undefined && hiLimit !== undefined && loLimit > hiLimit) {
    refuse("loLimit", `${loLimit} is above the hiLimit of ${hiLimit}; lower it or raise hiLimit`);
  }
  if (typeof wcet !== "number" && criticality === "hi" && loLimit !== undefined) {
    const paperLimit = largestInputWithin(wcet, paperHiTicks(deadline), PAPER_MAX_INPUT_SIZE, tickCycles);
    return { loLimit, hiLimit: hiLimit ?? Math.max(loLimit, paperLimit) };
  }
  // Such a task cannot overrun: its budget covers its largest input.
  const limit = hiLimit ?? loLimit ?? largestInput(entry.inputs);
  if (limit === undefined && typeof wcet !== "number") {
    refuse("loLimit", "is missing; a WCET function needs the input size that the task is accepted for");
  }
  const size = limit ?? (entry.inputs ? PAPER_MAX_INPUT_SIZE : 0);
  return { loLimit: size, hiLimit: size };
}

function checkSizes(inputs: NonNullable<TaskEntry["inputs"]>, refuse: RefuseField): void {
  for (const [key, size] of Object.entries(inputs)) {
    const field = Array.isArray(inputs) ? `inputs[${key}]` : `inputs.${key}`;
    if (size > LIMITS.inputSize) refuse(field, `${size} is too large; give at most ${LIMITS.inputSize}`);
    if (Array.isArray(inputs) && !Number.isInteger(size)) refuse(field, `${size} is not allowed; give a whole number`);
  }
}

function largestInput(inputs: TaskEntry["inputs"]): number | undefined {
  return Array.isArray(inputs) ? inputs.reduce((largest, size) => Math.max(largest, size)) : undefined;
}
