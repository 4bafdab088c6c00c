/** Checks how each task's jobs arrive, and fills in the periods and deadlines that follow from that. */
import { quote } from "../support/quote.js";
import { nearestName } from "../support/suggest.js";
import { snap } from "./quantum.js";
import type { TaskEntry } from "./schema.js";

/** A task with its name, period and deadline settled. Times are still in the file's unit. */
export type NamedEntry = TaskEntry & { name: string; period: number; deadline: number; after?: string };

const MAX_GAP_IN_DEADLINES = 1000;

type Refuse = (index: number, field: string, problem: string) => never;

export function settleArrivals(entries: readonly TaskEntry[], refuse: Refuse): NamedEntry[] {
  const names = entries.map(({ name }, index) => String(name ?? `T${index + 1}`));
  const indexByName = new Map<string, number>();
  for (const [index, name] of names.entries()) {
    if (indexByName.has(name)) refuse(index, "name", "a duplicate of an earlier task's name; give each task its own");
    indexByName.set(name, index);
  }
  const sourceOf = (index: number): number => {
    const name = String(entries[index].after);
    const nearest = indexByName.has(name) ? undefined : nearestName(name, names);
    const remedy = nearest === undefined ? "name one of the set" : `did you mean ${quote(nearest)}?`;
    return indexByName.get(name) ?? refuse(index, "after", `there is no task ${quote(name)}; ${remedy}`);
  };
  const rootOf = (start: number): number => {
    const path = new Set<number>();
    let index = start;
    for (; entries[index].after !== undefined; index = sourceOf(index)) {
      if (path.has(index)) {
        const cycle = [...path]
          .slice([...path].indexOf(index), 20)
          .concat(index)
          .map((member) => quote(names[member]));
        refuse(
          index,
          "after",
          `a cycle that never starts: ${cycle.join(" after ")}; give one of them a period instead`,
        );
      }
      path.add(index);
    }
    return index;
  };
  return entries.map((entry, index) => {
    checkCombination(entry, (field, problem) => refuse(index, field, problem));
    const root = rootOf(index);
    const rootPeriod = periodOf(entries[root], (field, problem) => refuse(root, field, problem));
    const period = entry.period ?? rootPeriod;
    const after = entry.after === undefined ? undefined : String(entry.after);
    return { ...entry, name: names[index], period, deadline: entry.deadline ?? period, after };
  });
}

function checkCombination(
  { after, releases, offset, jitter }: TaskEntry,
  refuse: (field: string, problem: string) => never,
): void {
  if (after !== undefined) {
    const other = Object.entries({ releases, offset, jitter }).find(([, value]) => value);
    if (other) refuse(other[0], "does not go with after, which alone decides the releases; remove one");
  }
  if (releases && offset > 0) refuse("offset", "does not go with releases; add it to each of them instead");
}

function periodOf(
  { period, deadline, releases }: TaskEntry,
  refuse: (field: string, problem: string) => never,
): number {
  if (releases === undefined) return period ?? refuse("period", "is missing; add it, or releases, or after");
  let leastGap = Infinity;
  for (let next = 1; next < releases.length; next++) {
    const [earlier, later] = [releases[next - 1], releases[next]];
    // The difference of two large times has fewer sound digits than they do.
    const gap = snap(
      Number((later - earlier).toFixed(Math.max(0, Math.min(20, 12 - Math.ceil(Math.log10(later + 1)))))),
    );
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
