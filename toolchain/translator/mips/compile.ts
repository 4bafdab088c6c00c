/** Compiles routines, callees first, so that a caller can keep values in the registers that its callees leave alone. */
import { allNodes, type Callee, type Graph, type Routine } from "../ir/graph.js";
import { optimise } from "../ir/optimise.js";
import { atPlace, checkLimit, LIMITS, quote } from "../limits.js";
import { entryOf } from "../maps.js";
import { allocateRegisters } from "./allocate.js";
import { fillDelaySlots } from "./delay-slots.js";
import { applyAllocation } from "./frame.js";
import { type Listing, layOut } from "./layout.js";
import { liveOnEntry } from "./liveness.js";
import { CALLER_SAVED, type Physical, type Place } from "./places.js";
import { type Pinned, selectInstructions } from "./select.js";

function routinesOf(callee: Callee): readonly Routine[] {
  if (callee.kind === "system") return [];
  return callee.kind === "direct" ? [callee.routine] : callee.candidates;
}

function inRoutine<Result>(routine: Routine, work: () => Result): Result {
  return atPlace(() => `in ${quote(routine.name)}`, work);
}

/** Every routine that `roots` can reach, with its graph; each comes after its callees, except in a recursion. */
function* calleesFirst(roots: readonly Routine[]): Generator<[Routine, Graph]> {
  const seen = new Set<Routine | Callee>();
  // A stack of routines to build, and of built ones that wait for the callees above them.
  const pending: (Routine | [Routine, Graph])[] = roots.toReversed();
  let operations = 0;
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (Array.isArray(next)) yield next;
    else if (!seen.has(next)) {
      const graph = inRoutine(next, next.build);
      operations += graph.nodeCount;
      checkLimit("operations", operations, LIMITS.operations, "split the module");
      seen.add(next);
      pending.push([next, graph]);
      for (const { callee } of allNodes(graph)) {
        if (callee === undefined || seen.has(callee)) continue;
        seen.add(callee);
        for (const routine of routinesOf(callee)) pending.push(routine);
      }
    }
  }
}

export function compileRoutines(roots: readonly Routine[], pinned: Pinned): Map<Routine, Listing> {
  const listings = new Map<Routine, Listing>();
  const written = new Map<Routine, ReadonlySet<Place>>();
  const clobbers = new Map<Callee, Physical[]>();
  const mayWrite = (routine: Routine, register: Physical): boolean => written.get(routine)?.has(register) ?? true;
  const clobbersOf = (callee: Callee): Physical[] =>
    entryOf(clobbers, callee, () =>
      CALLER_SAVED.filter((register) => routinesOf(callee).some((routine) => mayWrite(routine, register))),
    );
  for (const [routine, graph] of calleesFirst(roots)) {
    inRoutine(routine, () => {
      optimise(graph, pinned.reservedMemoryBytes);
      const blocks = selectInstructions(graph, pinned, clobbersOf);
      written.set(routine, applyAllocation(blocks, allocateRegisters(blocks)));
      const live = liveOnEntry(blocks);
      const listing = layOut(blocks);
      fillDelaySlots(listing, live);
      listings.set(routine, listing);
    });
  }
  return listings;
}
