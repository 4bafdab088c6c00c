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
  mean: z.number().min(0).max(LIMITS.inputSize),
  sd: z.number().min(0).max(LIMITS.inputSize),
});

const task = z.strictObject({
  name: z
    .union([z.string().min(1).max(LIMITS.nameLength), z.number()])
    .optional()
    .describe("Unique in the set; by default T1, T2 and so on"),
  description: z.string().optional().describe("For people; not read"),
  criticality: z
    .enum(["hi", "lo", "HI", "LO"])
    .default("hi")
    .describe("Only lo-tasks are ever dropped")
    .transform((level) => level.toLowerCase() as Criticality),
  period: time.describe("Ticks between releases"),
  deadline: time.optional().describe("Ticks from a release; at most the period, which is the default"),
  offset: z.number().min(0).default(0).describe("The tick of the first release"),
  wcet: z
    .union([time, z.strictObject(wcetFunctionShape)])
    .describe("Ticks, or a * growth(n) + b cycles for an input of size n"),
  loLimit: inputSize.optional().describe("l: a hi-job with a larger input overruns"),
  hiLimit: inputSize.optional().describe("h: the largest input; larger ones are capped"),
  inputs: z
    .union([z.array(inputSize).min(1).max(LIMITS.listedInputs), normalInputs])
    .optional()
    .describe("Input sizes of successive jobs: a list that repeats, or a normal distribution"),
  workload: z.string().min(1).optional().describe("A shipped workload, or a path relative to this file"),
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
    tasks: z.array(task).min(1).max(LIMITS.tasks),
  })
  .meta({ title: "rmtp task set" });

/** A task set as it is written in a file. */
export type TaskSetDocument = z.input<typeof taskSetSchema>;
export type TaskEntry = z.output<typeof task>;
