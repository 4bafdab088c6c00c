/** What the measurements cannot tell, judged by what each parameter does to them at the ends of its range. */
import { sum } from "simple-statistics";
import type { Machine } from "../../emulator/machine.js";
import type { Trial } from "./search.js";
import type { Space } from "./space.js";

export interface Ambiguity {
  /** Parameters that move no measurement by more than LEAST_EFFECT. */
  readonly unseen: readonly (keyof Machine)[];
  /** Groups of parameters that move the measurements in nearly the same pattern, so one can stand in for another. */
  readonly alike: readonly (readonly (keyof Machine)[])[];
}

export const LEAST_EFFECT = 0.02;
/** The cosine of the angle between two patterns. */
const LEAST_LIKENESS = 0.95;

function dot(first: readonly number[], second: readonly number[]): number {
  return sum(first.map((value, at) => value * second[at]));
}

export function findAmbiguity(space: Space, ends: readonly Trial[]): Ambiguity {
  const unseen: (keyof Machine)[] = [];
  const groups: { name: keyof Machine; pattern: number[] }[][] = [];
  for (const [axis, { name, home }] of space.axes.entries()) {
    const effects = ends.filter(({ point }) => point[axis] !== home).map(({ slowdowns }) => slowdowns);
    if (effects.flat().every((effect) => Math.abs(effect) <= LEAST_EFFECT)) {
      unseen.push(name);
      continue;
    }
    const strongest = effects.reduce((best, effect) => (dot(effect, effect) > dot(best, best) ? effect : best));
    const pattern = strongest.map((effect) => effect / Math.sqrt(dot(strongest, strongest)));
    const group = groups.find((members) =>
      members.some((other) => Math.abs(dot(other.pattern, pattern)) >= LEAST_LIKENESS),
    );
    if (group) group.push({ name, pattern });
    else groups.push([{ name, pattern }]);
  }
  return { unseen, alike: groups.filter(({ length }) => length > 1).map((group) => group.map(({ name }) => name)) };
}
