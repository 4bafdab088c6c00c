/** Checks how each task's jobs arrive, and fills in the periods and deadlines that follow from that. */
import { quote } from "../support/quote.js";
import { nearestName } from "../support/suggest.js";
import { snap } from "./quantum.js";
import type { TaskEntry } from "./schema.js";

/** A task with its name, period and deadline settled. Times are still in the file's unit. */
export type NamedEntry = TaskEntry & { name: string; period: number; deadline: number; after?: string };

/** Stops with a problem in one of a task's fields. */
export type RefuseField = (field: string, problem: string) => never;

const MAX_GAP_IN_DEADLINES = 1000;
const MAX_LISTED_OF_A_CYCLE = 20;

/** `refuserOf` is given a task's index. */
export function settleArrivals(entries: readonly TaskEntry[], refuserOf: (index: number) => RefuseField): NamedEntry[] {
  const names = entries.map(({ name }, index) => String(name ?? `T${index + 1}`));
  const roots = findRoots(findSources(entries, names, refuserOf), names, refuserOf);
  const periods = entries.map((entry, index) => {
    checkCombination(entry, refuserOf(index));
    return entry.after === undefined ? periodOf(entry, refuserOf(index)) : entry.period;
  });
  return entries.map((entry, index) => {
    const period = (periods[index] ?? periods[roots[index]]) as number;
    return { ...entry, name: names[index], period, deadline: entry.deadline ?? period, after: entry.after?.toString() };
  });
}

/** By task: the index of the task that it comes after, if any. */
function findSources(
  entries: readonly TaskEntry[],
  names: readonly string[],
  refuserOf: (index: number) => RefuseField,
): (number | undefined)[] {
  const indexByName = new Map<string, number>();
  for (const [index, name] of names.entries()) {
    if (indexByName.has(name))
      refuserOf(index)("name", "a duplicate of an earlier task's name; give each task its own");
    indexByName.set(name, index);
  }
  return entries.map(({ after }, index) => {
    if (after === undefined) return undefined;
    const name = String(after);
    if (indexByName.has(name)) return indexByName.get(name);
    const nearest = nearestName(name, names);
    const remedy = nearest === undefined ? "name one of the set" : `did you mean ${quote(nearest)}?`;
    return refuserOf(index)("after", `there is no task ${quote(name)}; ${remedy}`);
  });
}

/** By task: the one with which its chain of `after` begins, which may be itself. */
function findRoots(
  sources: readonly (number | undefined)[],
  names: readonly string[],
  refuserOf: (index: number) => RefuseField,
): number[] {
  const roots = sources.map((source, index) => (source === undefined ? index : undefined));
  for (const start of sources.keys()) {
    const path = new Set<number>();
    let index = start;
    for (; roots[index] === undefined && !path.has(index); index = sources[index] as number) path.add(index);
    if (path.has(index)) {
      const cycle = [...path].slice([...path].indexOf(index));
      const listed = [...cycle.slice(0, MAX_LISTED_OF_A_CYCLE), index].map((member) => quote(names[member]));
      refuserOf(index)(
        "after",
        `a cycle that never starts: ${listed.join(" after ")}; give one of them a period instead`,
      );
    }
    for (const member of path) roots[member] = roots[index];
  }
  return roots as number[];
}

function checkCombination({ after, releases, offset, jitter }: TaskEntry, refuse: RefuseField): void {
  if (after !== undefined) {
    const other = Object.entries({ releases, offset, jitter }).find(([, value]) => value);
    if (other) refuse(other[0], "does not go with after, which alone decides the releases; remove one");
  }
  if (releases && offset > 0) refuse("offset", "does not go with releases; add it to each of them instead");
}

/** The difference of two large times is sound only to the 12th digit of the larger, so it is rounded there. */
function gapBetween(earlier: number, later: number): number {
  const wholeDigits = Math.ceil(Math.log10(later + 1));
  return snap(Number((later - earlier).toFixed(Math.max(0, 12 - wholeDigits))));
}

function periodOf({ period, deadline, releases }: TaskEntry, refuse: RefuseField): number {
  if (releases === undefined) return period ?? refuse("period", "is missing; add it, or releases, or after");
  let leastGap = Infinity;
  for (let next = 1; next < releases.length; next++) {
    const [earlier, later] = [releases[next - 1], releases[next]];
    const gap = gapBetween(earlier, later);
    if (gap <= 0) refuse("releases", `${later} does not come after ${earlier}; list them in rising order, each once`);
    if (period !== undefined && gap < snap(period)) {
      refuse(
        "releases",
        `${earlier} and ${later} are closer than the period of ${period}; move one, or lower the period`,
      );
    }
    leastGap = Math.min(leastGap, gap);
  }
  if (period !== undefined) return period;
  if (deadline === undefined) refuse("deadline", "is missing; a task with releases needs a deadline or a period");
  // A longer period would say no more than that its jobs never overlap, but might not fit the limit.
  return leastGap === Infinity ? deadline : Math.min(leastGap, deadline * MAX_GAP_IN_DEADLINES);
}
