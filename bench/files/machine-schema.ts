import { z } from "zod";
import { type Machine, PARAMETERS, type Parameter } from "../../emulator/machine.js";

function parameterSchema({ value, min, max, standing, meaning, powerOfTwo }: Parameter): z.ZodType<number> {
  return z
    .int()
    .min(min)
    .max(max)
    .refine((given) => !powerOfTwo || Number.isInteger(Math.log2(given)), {
      error: ({ input }) => `${input} is not a power of two; give one from ${min} to ${max}`,
    })
    .default(value)
    .describe(`${meaning} (${standing})`);
}

function checkCaches(machine: Machine, context: z.RefinementCtx): void {
  const setBytes = machine.cacheWays * machine.cacheLineBytes;
  for (const cache of ["instructionCacheBytes", "dataCacheBytes"] as const) {
    if (machine[cache] >= setBytes) continue;
    const message = `${machine[cache]} holds no set of cacheWays x cacheLineBytes; give at least ${setBytes}`;
    context.addIssue({ code: "custom", path: [cache], message });
  }
}

const parameters = Object.fromEntries(
  Object.entries(PARAMETERS).map(([name, parameter]) => [name, parameterSchema(parameter)]),
) as Record<keyof Machine, z.ZodType<number>>;

/** A machine file holds just the parameters that it changes. */
export const machineSchema: z.ZodType<Machine> = z
  .strictObject({ $schema: z.string().optional(), ...parameters })
  .superRefine(checkCaches)
  .transform(({ $schema, ...machine }) => machine)
  .meta({ title: "rmtp machine description" });
