/**
 * Register allocation. Virtual registers that are copied to one another are merged into webs where their lifetimes
 * allow; then the webs take registers, the most densely used first. A web that gets none lives in a stack slot.
 */
import { checkLimit, LIMITS } from "../limits.js";
import { entryOf } from "../maps.js";
import { Kind, type MachineBlock } from "./code.js";
import { Lifetime } from "./lifetime.js";
import { findLifetimes } from "./liveness.js";
import {
  ALLOCATABLE,
  CALLEE_SAVED,
  type Constant,
  type Location,
  type Physical,
  type Place,
  SLOT_BYTES,
  type Virtual,
} from "./places.js";

/** A store and a load, once for each call of the function. */
const SAVE_COST = 2;

interface Web {
  readonly members: Virtual[];
  readonly lifetime: Lifetime;
  readonly isFloat: boolean;
  readonly constant: Constant | undefined;
  /** The instructions that it would cost to have no register. */
  weight: number;
  /** What it is copied from or to, most often first. */
  readonly partners: Place[];
  location?: Location;
}

export interface Allocation {
  readonly locate: (place: Place) => Location;
  readonly spillBytes: number;
}

interface Move {
  readonly ends: readonly [Place, Place];
  readonly frequency: number;
}

function findMoves(blocks: readonly MachineBlock[]): Move[] {
  const moves = blocks.flatMap(({ instructions, frequency }) =>
    instructions
      .filter(({ kind }) => kind === Kind.Copy)
      .flatMap(({ reads, writes }) => writes.map((write, index): Move => ({ ends: [write, reads[index]], frequency }))),
  );
  return moves.sort((a, b) => b.frequency - a.frequency);
}

class Allocator {
  private readonly lifetimes: Map<Place, Lifetime>;
  private readonly webs = new Map<Place, Web>();
  private readonly slots: Lifetime[] = [];

  constructor(private readonly blocks: readonly MachineBlock[]) {
    this.lifetimes = findLifetimes(blocks);
    for (const [place, lifetime] of this.lifetimes) {
      if (place.kind !== "virtual") continue;
      const { isFloat, constant } = place;
      this.webs.set(place, { members: [place], lifetime, isFloat, constant, weight: 0, partners: [] });
    }
  }

  run(): Allocation {
    const moves = findMoves(this.blocks);
    for (const { ends } of moves) this.merge(this.webs.get(ends[0]), this.webs.get(ends[1]));
    for (const move of moves) this.weighMove(move);
    this.weighOperands();
    const ranked = [...new Set(this.webs.values())].map((web) => ({ web, density: web.weight / web.lifetime.length }));
    for (const { web } of ranked.sort((a, b) => b.density - a.density)) {
      web.location = this.takeRegister(web) ?? web.constant ?? this.takeSlot(web);
    }
    return { locate: (place) => this.locate(place) as Location, spillBytes: SLOT_BYTES * this.slots.length };
  }

  private locate(place: Place): Location | undefined {
    return place.kind === "virtual" ? this.webs.get(place)?.location : place;
  }

  private merge(a: Web | undefined, b: Web | undefined): void {
    if (!a || !b || a === b || a.lifetime.overlaps(b.lifetime)) return;
    const [kept, absorbed] = a.members.length >= b.members.length ? [a, b] : [b, a];
    kept.lifetime.addAll(absorbed.lifetime);
    for (const member of absorbed.members) {
      kept.members.push(member);
      this.webs.set(member, kept);
    }
  }

  private weighMove({ ends, frequency }: Move): void {
    const webs = ends.map((end) => this.webs.get(end));
    for (const [index, web] of webs.entries()) {
      if (!web || webs[0] === webs[1]) continue;
      web.partners.push(ends[1 - index]);
      // A constant without a register is not loaded ahead at all.
      web.weight += web.constant ? -frequency : frequency;
    }
  }

  private weighOperands(): void {
    for (const { instructions, frequency } of this.blocks) {
      for (const { operands } of instructions) {
        for (const operand of operands) {
          const web = typeof operand === "number" ? undefined : this.webs.get(operand);
          if (web) web.weight += frequency;
        }
      }
    }
  }

  private takeRegister(web: Web): Physical | undefined {
    const preferred = new Set(web.partners.map((partner) => this.locate(partner)));
    for (const register of [...preferred, ...ALLOCATABLE]) {
      if (register?.kind !== "physical" || register.isFloat !== web.isFloat || !ALLOCATABLE.has(register)) continue;
      const taken = entryOf(this.lifetimes, register, () => new Lifetime());
      const needsSaving = CALLEE_SAVED.has(register) && taken.rangeCount === 0;
      if (taken.overlaps(web.lifetime) || (needsSaving && web.weight <= SAVE_COST)) continue;
      taken.addAll(web.lifetime);
      return register;
    }
    return undefined;
  }

  private takeSlot({ lifetime, isFloat }: Web): Location {
    let index = this.slots.findIndex((slot) => !slot.overlaps(lifetime));
    if (index < 0) index = this.slots.push(new Lifetime()) - 1;
    checkLimit("bytes in a stack frame", SLOT_BYTES * index, LIMITS.frameBytes, "split the function");
    this.slots[index].addAll(lifetime);
    return { kind: "slot", isFloat, area: "spill", offset: SLOT_BYTES * index };
  }
}

export function allocateRegisters(blocks: readonly MachineBlock[]): Allocation {
  return new Allocator(blocks).run();
}
