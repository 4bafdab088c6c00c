/** The options that most experiments share. */
import { DEFAULT_MACHINE, findImpossibleParameter, type Machine } from "../emulator/machine.js";
import { callback, choice, custom, fileOr, integer, libraryOnly, list, type Option, type Refuse } from "./options.js";
import type { ProgressListener } from "./progress.js";
import { describeValue } from "./quote.js";
import { slipOf } from "./suggest.js";

function checkMachine(value: unknown, refuse: Refuse): Machine {
  if (typeof value !== "object") refuse(`${describeValue(value)} is not allowed; give an object of parameters`);
  const machine = { ...DEFAULT_MACHINE, ...value };
  for (const key of Object.keys(machine)) {
    const meant = slipOf(key, Object.keys(DEFAULT_MACHINE));
    if (meant) refuse(`${key}: there is no such parameter; did you mean ${meant}?`);
  }
  const impossible = findImpossibleParameter(machine);
  return impossible ? refuse(`${impossible.name}: ${impossible.problem}`) : machine;
}

export const machine = fileOr<Partial<Machine>>(
  "JSON or YAML file with the parameters to change; or paper, calibrated to its qsort",
  checkMachine,
);

export const seed = { ...integer("Seed of all random choices", 0, Number.MAX_SAFE_INTEGER), default: 1 };

export const gdb = integer("Wait for a debugger on this port of 127.0.0.1; 0 picks one", 0, 65_535);

export const jobs = {
  ...integer("Host threads; the results do not depend on it", 1, 1024),
  defaultText: "one for each core",
};

export function engine<const Name extends string>(
  names: readonly Name[],
  initial: NoInfer<Name>,
): Option<Name> & { default: Name } {
  return { ...choice("Engine that runs the guests", names), default: initial };
}

/** A heading may be left empty, to skip its column. */
export function columns(describe: string): Option<readonly string[]> {
  return list(custom<string>(describe, "text", (value) => typeof value === "string"));
}

export const CONTROL_OPTIONS = {
  /** Cancels the work, whose promise is then rejected with the signal's reason. */
  signal: libraryOnly(
    custom<AbortSignal>("", "an AbortSignal", (value) => typeof (value as AbortSignal).throwIfAborted === "function"),
  ),
  onProgress: callback<ProgressListener>(""),
};
