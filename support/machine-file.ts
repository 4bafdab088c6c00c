import { existsSync, statSync } from "node:fs";
import { z } from "zod";
import {
  DEFAULT_MACHINE,
  findImpossibleParameter,
  type Machine,
  PARAMETERS,
  type Parameter,
} from "../emulator/machine.js";
import { PAPER_CALIBRATION, PAPER_MACHINE, PAPER_MACHINE_NAME } from "../emulator/paper-machine.js";
import { parseDocument } from "./read-document.js";
import { validate } from "./read-schema.js";
import { readText } from "./read-text.js";

function parameterSchema({ value, min, max, standing, meaning }: Parameter): z.ZodType<number> {
  return z.int().min(min).max(max).default(value).describe(`${meaning} (${standing})`);
}

function checkPossible(machine: Machine, context: z.RefinementCtx): void {
  const impossible = findImpossibleParameter(machine);
  if (impossible) context.addIssue({ code: "custom", path: [impossible.name], message: impossible.problem });
}

const parameters = Object.fromEntries(
  Object.entries(PARAMETERS).map(([name, parameter]) => [name, parameterSchema(parameter)]),
) as Record<keyof Machine, z.ZodType<number>>;

const calibratedSchema = z
  .strictObject({ to: z.string(), parameters: z.array(z.string()) })
  .describe("written by rmtp calibrate: the measurements, and the parameters that were fitted to them");

/** A machine file holds just the parameters that it changes. */
export const machineSchema: z.ZodType<Machine> = z
  .strictObject({ $schema: z.string().optional(), $calibrated: calibratedSchema.optional(), ...parameters })
  .superRefine(checkPossible)
  .transform(({ $schema, $calibrated, ...machine }) => machine)
  .meta({ title: "rmtp machine description" });

/** A file of that name comes first. */
function namesPaperMachine(source: string): boolean {
  return source === PAPER_MACHINE_NAME && (!existsSync(source) || statSync(source).isDirectory());
}

/** `readMachine`, for callers that cannot wait. */
export function machineOf(changes?: string | Partial<Machine>): Machine {
  return { ...DEFAULT_MACHINE, ...(typeof changes === "string" ? readMarkedMachine(changes).machine : changes) };
}

/** The machine, with the names of those of its parameters that calibration chose. */
export function readMarkedMachine(source: string): { machine: Machine; calibrated: readonly string[] } {
  if (namesPaperMachine(source)) return { machine: PAPER_MACHINE, calibrated: Object.keys(PAPER_CALIBRATION) };
  const document = parseDocument(readText(source), source);
  const machine = validate(machineSchema, document, source);
  const { $calibrated } = document as { $calibrated?: z.infer<typeof calibratedSchema> };
  return { machine, calibrated: $calibrated?.parameters ?? [] };
}
