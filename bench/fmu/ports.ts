/** Matches the task set's signals with the FMU's variables of the same names. */
import { InputError } from "../../emulator/input-error.js";
import { quote, quoteAll } from "../../support/quote.js";
import { nearestName } from "../../support/suggest.js";
import { LIMITS } from "../../tasksets/task-set.js";
import type { Description, Scalar, Variable } from "./description.js";
import type { StartRequest } from "./messages.js";
import { numberTypeOf } from "./number-types.js";

export interface Ports {
  /** Tasks write these. */
  readonly inputs: readonly Scalar[];
  /** Tasks read these, and none writes them. */
  readonly sensors: readonly Scalar[];
  /** The other outputs, which are only reported. */
  readonly watched: readonly Scalar[];
  readonly startValues: readonly (readonly [Scalar, number])[];
  readonly warnings: readonly string[];
}

interface Use {
  /** Completes 'has no variable "x", which ...'. */
  readonly purpose: string;
  /** The plural of the variables that `suits` takes. */
  readonly kind: string;
  suits(variable: Variable): boolean;
}

const READ: Use = { purpose: "a task reads and none writes", kind: "outputs", suits: () => true };
const WRITE: Use = {
  purpose: "a task writes",
  kind: "inputs and tunable parameters",
  suits: ({ causality, variability }) =>
    causality === "input" || (causality === "parameter" && variability === "tunable"),
};
const START: Use = {
  purpose: "--set names",
  kind: "variables with a start value",
  suits: ({ start, causality, variability }) =>
    causality === "input" || (start !== undefined && variability !== "constant" && causality !== "structuralParameter"),
};

function obstacleOf({ version }: Description, { type, obstacle }: Variable): string | undefined {
  return numberTypeOf(version, type) ? obstacle : `is of the type ${quote(type)}`;
}

/** The variables to suggest. Any can be read, but only the outputs are listed. */
function listFor(use: Use, description: Description): Scalar[] {
  return [...description.scalars.values()].filter(
    ({ variable, isAlias }) =>
      !isAlias &&
      !obstacleOf(description, variable) &&
      (use === READ ? variable.causality === "output" : use.suits(variable)),
  );
}

function find(name: string, use: Use, description: Description): Scalar {
  const scalar = description.scalars.get(name);
  const obstacle = scalar && obstacleOf(description, scalar.variable);
  if (scalar && !obstacle && use.suits(scalar.variable)) return scalar;
  const which = `${quote(name)}, which ${use.purpose}`;
  if (obstacle) throw new InputError(`its variable ${which}, ${obstacle}; use a real, integer or boolean one`);
  const names = listFor(use, description).map(({ name }) => name);
  const choices = names.length > 0 ? `name one of its ${use.kind}: ${quoteAll(names)}` : `export it with ${use.kind}`;
  if (scalar)
    throw new InputError(
      `its variable ${which}, cannot be set (causality ${quote(scalar.variable.causality)}); ${choices}`,
    );
  const nearest = nearestName(name, names);
  throw new InputError(
    `has no variable ${which}; ${nearest === undefined ? "" : `did you mean ${quote(nearest)}? If not, `}${choices}`,
  );
}

/** A signal that one task writes and another reads need not be in the FMU. Any other must. */
export function connectPorts(description: Description, { reads, writes, set, maxWatched }: StartRequest): Ports {
  const sensors = reads.filter((name) => !writes.includes(name)).map((name) => find(name, READ, description));
  const inputs = writes
    .filter((name) => description.scalars.has(name) || !reads.includes(name))
    .map((name) => find(name, WRITE, description));
  const others = listFor(READ, description).filter(
    ({ name }) => !reads.includes(name) && name.length <= LIMITS.nameLength,
  );
  const excess = `only ${maxWatched} of the ${others.length} outputs of the FMU that no task reads are reported`;
  return {
    inputs,
    sensors,
    watched: others.slice(0, maxWatched),
    startValues: set.map(([name, value]) => [find(name, START, description), value]),
    warnings: others.length > maxWatched ? [excess] : [],
  };
}
