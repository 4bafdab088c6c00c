/** The task-set file format. schemas/task-set.schema.json is this schema, written out. */
import { z } from "zod";
import { type Criticality, LIMITS, TASK_SET_FORMAT_VERSION } from "./task-set.js";
import { LOG_BASES, WCET_MODELS } from "./wcet-function.js";

const inputSize = z.int().min(0).max(LIMITS.inputSize);
const time = z.number().positive();

export const wcetFunctionShape = {
  model: z.enum(WCET_MODELS).default("nlogn").describe("The growth term: n, n log n or n squared"),
  a: z.number().min(0).describe("Cycles for each unit of the growth term"),
  b: z.number().default(0).describe("Cycles of a job whatever its input"),
  log: z
    .literal([...LOG_BASES, 2, 10])
    .default("e")
    .describe("The base of the logarithm")
    .transform((base) => String(base) as (typeof LOG_BASES)[number]),
};

const normalInputs = z.strictObject({
  mean: z.number().min(0),
  sd: z.number().min(0),
});

const name = z.union([z.string().min(1).max(LIMITS.nameLength), z.number()]);

const signal = z.string().min(1).max(LIMITS.nameLength);

function wcetOf(ticks: z.ZodNumber) {
  return z
    .union([ticks, z.strictObject(wcetFunctionShape)])
    .describe("Ticks, or a * growth(n) + b cycles for an input of size n");
}

const task = z.strictObject({
  name: name.optional().describe("Unique in the set; by default T1, T2 and so on"),
  description: z.string().optional().describe("For people; not read"),
  criticality: z
    .enum(["hi", "lo", "HI", "LO"])
    .default("hi")
    .describe("Only lo-tasks are ever dropped")
    .transform((level) => level.toLowerCase() as Criticality),
  period: time.optional().describe("Ticks between releases; with releases, the least gap"),
  deadline: time.optional().describe("Ticks from a release; by default the period"),
  offset: z.number().min(0).default(0).describe("The tick of the first release"),
  wcet: wcetOf(time),
  wcetHi: time.optional().describe("C(HI), where wcet is a number and C(LO); inputs are then lengths"),
  releases: z
    .array(z.number().min(0))
    .max(LIMITS.listedInputs)
    .optional()
    .describe("The ticks of its releases, in place of periodic ones"),
  jitter: z.number().min(0).optional().describe("Each release comes up to this late; the deadline does not move"),
  after: name.optional().describe("The task whose finishing jobs release this one's"),
  onMiss: z.enum(["abort", "continue"]).optional().describe("What becomes of a job at its deadline; by default abort"),
  fixedPriority: z
    .int()
    .min(-LIMITS.fixedPriority)
    .max(LIMITS.fixedPriority)
    .optional()
    .describe("For fp and amc; the higher wins"),
  worker: z.int().min(1).max(LIMITS.workers).optional().describe("The only worker that runs it"),
  loLimit: inputSize.optional().describe("l: a hi-job with a larger input overruns"),
  hiLimit: inputSize.optional().describe("h: the largest input; larger ones are capped"),
  inputs: z
    .union([z.array(z.number().min(0)).min(1).max(LIMITS.listedInputs), normalInputs])
    .optional()
    .describe("Input sizes of successive jobs: a list that repeats, or a normal distribution"),
  workload: z.string().min(1).optional().describe("A shipped workload, or a path relative to this file"),
  function: z.string().min(1).optional().describe("With an ELF workload: a job is one call of this function"),
  args: z.array(z.string()).optional().describe("The arguments of an ELF workload; {n} is the job's input size"),
  reads: z
    .array(signal)
    .max(LIMITS.signalsOfTask)
    .optional()
    .describe("The signals that are a job's input, as of its release"),
  writes: z.array(signal).max(LIMITS.signalsOfTask).optional().describe("The signals that are a job's output"),
  writesAt: z
    .enum(["finish", "deadline"])
    .optional()
    .describe("When a job's writes take effect; by default at its finishing cycle"),
  inputFrom: signal.optional().describe("The signal that gives each job its n, in place of inputs"),
  priority: z.int().min(0).max(254).optional().describe("Priority of the hardware thread; the higher wins"),
  targetIpc: z.number().positive().max(7).optional().describe("Instructions a cycle that the thread is held to"),
});

export const taskSetSchema = z
  .strictObject({
    $schema: z.string().optional(),
    formatVersion: z.literal(TASK_SET_FORMAT_VERSION).optional(),
    description: z.string().optional().describe("For people; not read"),
    origin: z.looseObject({}).optional().describe("How the set was generated; not read"),
    workers: z.int().min(1).max(LIMITS.workers).optional().describe("By default all hardware threads but the kernel's"),
    durationTicks: time.optional().describe("The length of a run, unless the command gives one"),
    policy: z
      .string()
      .regex(/^[\w-]+$/, "give the name of a shipped policy")
      .optional()
      .describe("The shipped policy that it runs under, unless the command gives one"),
    tasks: z.array(task).min(1).max(LIMITS.tasks),
  })
  .meta({ title: "rmtp task set" });

/** SimSo also has tasks that take no time. In the other formats a WCET of 0 is more likely a missing figure. */
export const simsoSetSchema = taskSetSchema.extend({
  tasks: z
    .array(task.extend({ wcet: wcetOf(z.number().min(0)) }))
    .min(1)
    .max(LIMITS.tasks),
});

/** A task set as it is written in a file. */
export type TaskSetDocument = z.input<typeof taskSetSchema>;
export type TaskEntry = z.output<typeof task>;
