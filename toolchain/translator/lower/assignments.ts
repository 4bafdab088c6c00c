import { checkLimit, LIMITS } from "../limits.js";
import type { Instruction } from "../wasm/module.js";

/** For each `loop` instruction, the locals that are assigned inside it. */
export function localsAssignedInLoops(instructions: readonly Instruction[]): Map<Instruction, Set<number>> {
  const assigned = new Map<Instruction, Set<number>>();
  /** For each open block, the set of the innermost loop around it. */
  const open = [new Set<number>()];
  let carried = 0;
  for (const instruction of instructions) {
    const { name, immediate } = instruction;
    const current = open[open.length - 1];
    if (name === "local.set" || name === "local.tee") current.add(immediate);
    else if (name === "block" || name === "if") open.push(current);
    else if (name === "loop") {
      const locals = new Set<number>();
      assigned.set(instruction, locals);
      open.push(locals);
    } else if (name === "end" && open.length > 1) {
      open.pop();
      const outer = open[open.length - 1];
      if (outer === current) continue;
      for (const local of current) outer.add(local);
      carried += current.size;
      checkLimit("values carried round loops", carried, LIMITS.carriedValues, "split the function");
    }
  }
  return assigned;
}
