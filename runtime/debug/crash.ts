/** What a context that has crashed can still tell: its calls, its registers and its output. */
import type { Context } from "../../emulator/core/context.js";
import { readControl } from "../../emulator/core/fp-status.js";
import { CALL_BYTES } from "../../emulator/isa/instructions.js";
import { REGISTER_NAMES } from "../../emulator/isa/register-names.js";
import { Access } from "../../emulator/program.js";
import { type SourcePlace, sourceMapOf } from "../symbols/source-map.js";
import { haltAddress, unwind } from "../symbols/unwind.js";

export interface Frame extends SourcePlace {
  /** Calls from the innermost. An inlined function shares the depth of the one that holds it. */
  readonly depth: number;
  /** Of the instruction that failed, or of the call. */
  readonly address: number;
}

export interface Crash {
  /** Innermost first. Of a deep stack, only both ends. */
  readonly backtrace: readonly Frame[];
  /** By name, as unsigned words. */
  readonly registers: Readonly<Record<string, number>>;
  /** The end of its standard output so far, with `unflushedOutput`. */
  readonly output: string;
  /** What the C library still held, and never wrote. */
  readonly unflushedOutput: string;
}

const [INNER_FRAMES, OUTER_FRAMES] = [16, 8];
const MAX_OUTPUT_BYTES = 8192;
const FCSR = 31;

/** The words of glibc's FILE that we read. Its first word has a mark in its upper half. */
const enum FileWord {
  WriteBase = 4,
  WritePointer = 5,
  Descriptor = 14,
}
const FILE_MARK = 0xfbad;
const STANDARD_OUTPUT = 1;

/** glibc's stdout is found by its mark, so that this works without symbols. */
function unflushedOutput({ program, space }: Context): Uint8Array {
  for (const { address, bytes, access } of program.format === "elf" ? program.segments : []) {
    if (!(access & Access.Write) || address % 4 !== 0 || !space.permits(address, bytes.length, Access.Read)) continue;
    const words = new Uint32Array(space.read(address, bytes.length & ~3).buffer);
    const at = words.findIndex(
      (word, index) => word >>> 16 === FILE_MARK && words[index + FileWord.Descriptor] === STANDARD_OUTPUT,
    );
    const [start, end] = [words[at + FileWord.WriteBase], words[at + FileWord.WritePointer]];
    if (at >= 0 && space.permits(start, end - start, Access.Read)) return space.read(start, end - start);
  }
  return new Uint8Array();
}

function backtraceOf(context: Context): Frame[] {
  const { frames } = unwind(context);
  const source = sourceMapOf(context.program);
  return frames.flatMap((place, depth) => {
    if (depth >= INNER_FRAMES && depth < frames.length - OUTER_FRAMES) return [];
    const address = depth === 0 ? place : place - CALL_BYTES;
    const places =
      context.code.indexOf(address) < context.code.length ? source.placesAt(address) : [{ function: null }];
    return places.map((found) => ({ depth, address, ...found }));
  });
}

/** `written` ends with the last bytes of its standard output. */
export function explainCrash(context: Context, written: Uint8Array): Crash {
  const { registers } = context;
  const unflushed = unflushedOutput(context).subarray(-MAX_OUTPUT_BYTES);
  const output = Buffer.concat([written.subarray(-MAX_OUTPUT_BYTES), unflushed]).subarray(-MAX_OUTPUT_BYTES);
  const named = [...REGISTER_NAMES, "hi", "lo"].map((name, index) => [name, registers[index] >>> 0]);
  return {
    backtrace: backtraceOf(context),
    registers: { ...Object.fromEntries(named), pc: haltAddress(context), fcsr: readControl(registers, FCSR) >>> 0 },
    output: output.toString(),
    unflushedOutput: Buffer.from(unflushed).toString(),
  };
}
