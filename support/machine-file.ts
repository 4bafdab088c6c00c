import { z } from "zod";
import {
  DEFAULT_MACHINE,
  findImpossibleParameter,
  type Machine,
  PARAMETERS,
  type Parameter,
} from "../emulator/machine.js";
import { readDocument } from "./read-document.js";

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

/** A machine file holds just the parameters that it changes. */
export const machineSchema: z.ZodType<Machine> = z
  .strictObject({ $schema: z.string().optional(), ...parameters })
  .superRefine(checkPossible)
  .transform(({ $schema, ...machine }) => machine)
  .meta({ title: "rmtp machine description" });

/** `readMachine`, for callers that cannot wait. */
export function machineOf(changes?: string | Partial<Machine>): Machine {
  return typeof changes === "string" ? readDocument(changes, machineSchema) : { ...DEFAULT_MACHINE, ...changes };
}
