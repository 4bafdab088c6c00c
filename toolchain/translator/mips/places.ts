/** Where values live, and the calling convention between translated functions. */
import { REGISTER_NAMES } from "../../../emulator/isa/register-names.js";
import { type Node, Type } from "../ir/graph.js";

/** The FPU has 32 registers of 64 bits, and a float of either width is moved and spilled whole. */
export interface Physical {
  readonly kind: "physical";
  readonly isFloat: boolean;
  readonly number: number;
}

export interface Virtual {
  readonly kind: "virtual";
  readonly isFloat: boolean;
  /** Set if it only ever holds this constant, which it then becomes instead of being spilled. */
  readonly constant?: Constant;
}

export interface Slot {
  readonly kind: "slot";
  readonly isFloat: boolean;
  /** The areas of a frame, from $sp up; "incoming" is the bottom of the caller's. */
  readonly area: "outgoing" | "spill" | "incoming";
  readonly offset: number;
}

export interface Constant {
  readonly kind: "constant";
  readonly isFloat: boolean;
  readonly node: Node;
}

export type Location = Physical | Slot | Constant;
export type Place = Location | Virtual;

export const SLOT_BYTES = 8;

const GENERAL = REGISTER_NAMES.map((_, number): Physical => ({ kind: "physical", isFloat: false, number }));
const FLOAT = GENERAL.map(({ number }): Physical => ({ kind: "physical", isFloat: true, number }));

function named(names: string): Physical[] {
  return names.split(" ").map((name) => GENERAL[REGISTER_NAMES.indexOf(name)]);
}

/** $gp holds the address of the data area, and $k1 the reserved size of linear memory. */
export const [ZERO, V0, A3, MEMORY_LIMIT, GP, SP, RA] = named("zero v0 a3 k1 gp sp ra");

const GENERAL_SCRATCH = named("at k0 ra");
const FLOAT_SCRATCH = FLOAT.slice(29);

/** Never allocated: they hold spilled values and constants for one instruction. */
export function scratchRegisters(isFloat: boolean): readonly Physical[] {
  return isFloat ? FLOAT_SCRATCH : GENERAL_SCRATCH;
}

/** In order of preference: those that carry arguments and results come last, so as to be free when wanted. */
export const CALLER_SAVED: readonly Physical[] = [
  ...named("t9 t8 t7 t6 t5 t4 t3 t2 t1 t0 v1 a3 a2 a1 a0 v0"),
  ...FLOAT.slice(1, 20),
  FLOAT[0],
];
export const CALLEE_SAVED: ReadonlySet<Physical> = new Set([
  ...named("s0 s1 s2 s3 s4 s5 s6 s7 fp"),
  ...FLOAT.slice(20, 29),
]);
export const ALLOCATABLE: ReadonlySet<Place> = new Set([...CALLER_SAVED, ...CALLEE_SAVED]);

const GENERAL_ARGUMENTS = named("a0 a1 a2 a3 t0 t1 t2 t3");
const FLOAT_ARGUMENTS = FLOAT.slice(12, 20);
const GENERAL_RESULTS = named("v0 v1");

export function isFloatNode(node: Node): boolean {
  return node.type !== Type.Int;
}

/** Eight integers and eight floats go in registers, the rest on the stack. */
export function argumentLocations(nodes: readonly Node[], area: "outgoing" | "incoming"): Location[] {
  const [general, float] = [GENERAL_ARGUMENTS.values(), FLOAT_ARGUMENTS.values()];
  let slots = 0;
  return nodes.map((node) => {
    const isFloat = isFloatNode(node);
    return (isFloat ? float : general).next().value ?? { kind: "slot", isFloat, area, offset: SLOT_BYTES * slots++ };
  });
}

/** In o32 the first four words go in registers, but keep their room on the stack. */
export function o32Locations(words: readonly Node[]): Location[] {
  return words.map((_, index) =>
    index < 4 ? GENERAL_ARGUMENTS[index] : { kind: "slot", isFloat: false, area: "incoming", offset: 4 * index },
  );
}

export function resultLocations(nodes: readonly Node[]): Physical[] {
  return nodes.map((node, index) => (isFloatNode(node) ? FLOAT[0] : GENERAL_RESULTS[index]));
}
