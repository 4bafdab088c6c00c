/** Finds useful work for the slot after each branch, jump and call. */
import { type Instruction, Kind, type MachineBlock } from "./code.js";
import { fitsDelaySlot, type Line, type Listing } from "./layout.js";
import { GP, type Place, RA, SP } from "./places.js";

const SEARCH_DISTANCE = 8;

function intersect(a: readonly Place[], b: readonly Place[]): boolean {
  return a.some((place) => b.includes(place));
}

function maySwap(a: Instruction, b: Instruction): boolean {
  if (a.kind === Kind.Ordered && b.kind === Kind.Ordered) return false;
  return !intersect(a.writes, b.reads) && !intersect(a.writes, b.writes) && !intersect(a.reads, b.writes);
}

/** A transfer as its delay slot sees it: the slot runs before a callee reads arguments or clobbers anything. */
function ownEffects(transfer: Instruction): Instruction {
  const reads = transfer.operands.filter((operand) => typeof operand !== "number");
  const kind = transfer.mnemonic.startsWith("bc1") ? Kind.Ordered : Kind.Plain;
  return { ...transfer, kind, reads, writes: transfer.writes.includes(RA) ? [RA] : [] };
}

/** Takes an instruction out of `earlier` that may just as well run after `transfer`. */
function takeEarlier(earlier: Line[], transfer: Instruction): Instruction | undefined {
  const passed = [ownEffects(transfer)];
  for (let index = earlier.length - 1; index >= 0 && passed.length <= SEARCH_DISTANCE; index--) {
    const candidate = earlier[index].instruction;
    if (!fitsDelaySlot(candidate)) break;
    if (passed.every((later) => maySwap(candidate, later))) return earlier.splice(index, 1)[0].instruction;
    passed.push(candidate);
  }
  return undefined;
}

function fillFromBefore(lines: readonly Line[]): Line[] {
  const kept: Line[] = [];
  for (const line of lines) {
    if (line.instruction.kind === Kind.Transfer) line.delaySlot ??= takeEarlier(kept, line.instruction);
    kept.push(line);
  }
  return kept;
}

/** Whether running `next` needlessly changes nothing but registers outside `live`. */
function isHarmless(next: Instruction, live: readonly Place[]): boolean {
  const isSafeLoad = next.mnemonic === "lw" && intersect(next.reads, [GP, SP]);
  return (next.kind === Kind.Plain || isSafeLoad) && !intersect(next.writes, [...live, SP, RA]);
}

/** A branch that mostly falls through into a block with no other way in takes an instruction from that block. */
function fillFromFallThrough(listing: Listing, live: ReadonlyMap<MachineBlock, readonly Place[]>): void {
  const blocks = [...listing];
  const targets = new Set(
    blocks.flatMap(([{ table }, lines]) => [...(table?.cases ?? []), ...lines.map(({ target }) => target)]),
  );
  for (const [position, [block, lines]] of blocks.entries()) {
    const branch = lines.at(-1);
    const [next, nextLines] = blocks[position + 1] ?? [];
    if (!branch?.target || branch.delaySlot || branch.instruction.mnemonic === "j") continue;
    if (!next || !nextLines || targets.has(next) || 2 * next.frequency < block.frequency) continue;
    const candidate = nextLines[0]?.instruction;
    if (candidate && isHarmless(candidate, live.get(branch.target) ?? [])) {
      branch.delaySlot = nextLines.shift()?.instruction;
    }
  }
}

/** Copies the target's first instruction, and aims past it. A branch becomes likely, so that it runs only if taken. */
function fillFromTarget(line: Line, listing: Listing): void {
  const first = line.target && listing.get(line.target)?.[0]?.instruction;
  if (line.delaySlot || !first || !fitsDelaySlot(first)) return;
  line.delaySlot = first;
  line.skipsFirst = true;
  line.isLikely = line.instruction.mnemonic !== "j";
}

/** `live` holds the allocatable registers in use on entry to each block. */
export function fillDelaySlots(listing: Listing, live: ReadonlyMap<MachineBlock, readonly Place[]>): void {
  for (const [block, lines] of listing) listing.set(block, fillFromBefore(lines));
  fillFromFallThrough(listing, live);
  for (const lines of listing.values()) for (const line of lines) fillFromTarget(line, listing);
}
