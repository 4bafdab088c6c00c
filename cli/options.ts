/** Options that several commands share, and parsers for their values. Nothing here loads an experiment. */
import { InputError } from "../emulator/input-error.js";

const MAX_RANGE_VALUES = 10_000;

/** A yargs option that takes one number within [min, max]. Add `default` by spreading. */
export function numberOption(name: string, describe: string, min: number, max: number, kind = "number") {
  const coerce = (text: unknown): number => {
    const value = String(text).trim() === "" ? Number.NaN : Number(text);
    if (value >= min && value <= max && (kind === "number" || Number.isInteger(value))) return value;
    throw new InputError(`--${name}: "${text}" is not allowed; give a ${kind} from ${min} to ${max}`);
  };
  return { describe, requiresArg: true, coerce } as const;
}

export function integerOption(name: string, describe: string, min: number, max: number) {
  return numberOption(name, describe, min, max, "whole number");
}

export function textOption(describe: string) {
  return { describe, type: "string", requiresArg: true } as const;
}

/** A yargs option that takes "FROM:TO:STEP", a list "A,B,C", or a list of both. */
export function rangeOption(name: string, describe: string, min: number, max: number, kind = "number") {
  const parseNumber = numberOption(name, describe, min, max, kind).coerce;
  const parsePart = (part: string): number[] => {
    const fields = part.split(":");
    if (fields.length === 1) return [parseNumber(part)];
    const [from, to, step] = [parseNumber(fields[0]), parseNumber(fields[1]), Number(fields[2])];
    const count = Math.floor((to - from) / step + 1e-9) + 1;
    if (fields.length !== 3 || !(step > 0) || from > to || count > MAX_RANGE_VALUES) {
      throw new InputError(
        `--${name}: "${part}" is no range; write FROM:TO:STEP, rising, with at most ${MAX_RANGE_VALUES} values`,
      );
    }
    return Array.from({ length: count }, (_, index) => parseNumber((from + index * step).toPrecision(12)));
  };
  return { ...textOption(describe), coerce: (text: string): number[] => text.split(",").flatMap(parsePart) } as const;
}

export const jsonOption = {
  describe: "Write one JSON document to standard output",
  type: "boolean",
  default: false,
} as const;
export const seedOption = {
  ...integerOption("seed", "Seed of all random choices", 0, 2 ** 31 - 1),
  default: 1,
} as const;
export const machineOption = textOption("JSON or YAML file with the machine parameters to change");

export function engineOption<const Name extends string>(choices: readonly Name[], initial: NoInfer<Name>) {
  return { describe: "Engine that runs the guests", choices, default: initial, requiresArg: true } as const;
}
