/**
 * Fits a kernel's WebAssembly to the ideal engine, on which a call to the host would cost as much as the scheduling around
 * it. Only that engine's copy is changed, so no measured cycle is.
 */
import { ByteList } from "../emulator/byte-list.js";
import { Wasm } from "../emulator/jit/wasm-writer.js";
import { ByteReader } from "./translator/wasm/byte-reader.js";
import { exported, functionSignature, type Module } from "./translator/wasm/module.js";
import { readInstruction } from "./translator/wasm/read-code.js";
import { readModule } from "./translator/wasm/read-module.js";

/**
 * Events go to a log in the first kilobyte of memory, which the compiler leaves unused. Each is a header and a value. The
 * kernel calls `emit` only when the log is full, and the host then empties it.
 */
export const enum EventLog {
  /** The address of a word that holds how many bytes are in use. */
  UsedBytes = 60,
  Start = 64,
  CapacityBytes = 960,
  EventBytes = 8,
}

/** The kernel's global in which a user's policy counts its loops down. It is 0 after the trap that ends an endless one. */
export const LOOP_COUNTER = "loopsLeft";
/** As many as the cycles that the emulator allows a tick. */
const LOOPS_IN_A_TICK = 100_000_000;

/** No time passes, and the kernel ends every job itself, so these do nothing and give 0. */
const IDLE_HARDWARE = [
  "waitTick",
  "waitLead",
  "fillCode",
  "runThread",
  "stopThread",
  "swapThread",
  "resetContext",
  "contextState",
  "setPriority",
  "setTargetIpc",
];

const HEADER_BYTES = 8;
const [EXPORT_SECTION, CODE_SECTION] = [7, 10];
const [GLOBAL_KIND, I32_TYPE, NO_RESULT, ALIGNMENT] = [3, 0x7f, 0x40, 0];

class BodyWriter {
  readonly out = new ByteList();

  constructor(
    private readonly module: Module,
    /** The first of three locals that were added. */
    private readonly firstLocal: number,
    /** The index of LOOP_COUNTER, if loops are to be counted. */
    private readonly counter: number | undefined,
  ) {}

  /** Gives false, having written nothing, if the call is to stay. */
  replaceCall(callee: number): boolean {
    const name = this.module.imports.find(({ kind, index }) => kind === "function" && index === callee)?.name ?? "";
    if (name === "emit") this.logEvent(callee);
    else if (IDLE_HARDWARE.includes(name)) {
      const { parameters, results } = functionSignature(this.module, callee);
      for (const _ of parameters) this.out.byte(Wasm.Drop);
      for (const _ of results) this.constant(0);
      if (name === "waitTick" && this.counter !== undefined)
        this.constant(LOOPS_IN_A_TICK).op(Wasm.GlobalSet, this.counter);
    } else return false;
    return true;
  }

  /** At the top of a loop. The emulator sees an endless one from the cycles; natively the code must count for itself. */
  countLoop(): void {
    if (this.counter === undefined) return;
    this.op(Wasm.GlobalGet, this.counter).constant(1).op(Wasm.I32Sub).op(Wasm.GlobalSet, this.counter);
    this.op(Wasm.GlobalGet, this.counter).op(Wasm.I32Eqz).op(Wasm.If, NO_RESULT).op(Wasm.Unreachable).op(Wasm.End);
  }

  private logEvent(emit: number): void {
    const [header, value, used] = [0, 1, 2].map((place) => this.firstLocal + place);
    this.op(Wasm.LocalSet, value).op(Wasm.LocalSet, header);
    this.constant(0).op(Wasm.I32Load, ALIGNMENT, EventLog.UsedBytes).op(Wasm.LocalTee, used);
    this.op(Wasm.LocalGet, header).op(Wasm.I32Store, ALIGNMENT, EventLog.Start);
    this.op(Wasm.LocalGet, used)
      .op(Wasm.LocalGet, value)
      .op(Wasm.I32Store, ALIGNMENT, EventLog.Start + 4);
    this.constant(0).op(Wasm.LocalGet, used).constant(EventLog.EventBytes).op(Wasm.I32Add).op(Wasm.LocalTee, used);
    this.op(Wasm.I32Store, ALIGNMENT, EventLog.UsedBytes);
    this.op(Wasm.LocalGet, used).constant(EventLog.CapacityBytes).op(Wasm.I32GeU).op(Wasm.If, NO_RESULT);
    this.constant(0).constant(0).op(Wasm.Call, emit).op(Wasm.End);
  }

  private op(opcode: Wasm, ...immediates: number[]): this {
    this.out.byte(opcode);
    for (const immediate of immediates) this.out.unsigned(immediate);
    return this;
  }

  private constant(value: number): this {
    this.out.byte(Wasm.I32Const).signed(value);
    return this;
  }
}

function adaptBody(wasm: Uint8Array, reader: ByteReader, module: Module, index: number, counter?: number): Uint8Array {
  const locals = reader.vector(() => ({ count: reader.unsigned(), type: reader.byte() }));
  const localCount = locals.reduce((sum, { count }) => sum + count, functionSignature(module, index).parameters.length);
  const writer = new BodyWriter(module, localCount, counter);
  writer.out.unsigned(locals.length + 1);
  for (const { count, type } of [...locals, { count: 3, type: I32_TYPE }]) writer.out.unsigned(count).byte(type);
  while (reader.remainingBytes > 0) {
    const start = reader.position;
    const { name, immediate } = readInstruction(reader);
    if (name !== "call" || !writer.replaceCall(immediate)) writer.out.append(wasm.subarray(start, reader.position));
    if (name === "loop") writer.countLoop();
  }
  return writer.out.bytes;
}

/** With every variable exported, the host can put an instance back as it started. That is far quicker than making one. */
function exportVariables(reader: ByteReader, { globals }: Module): Uint8Array {
  const variables = [...globals.keys()].filter((index) => globals[index].mutable);
  const out = new ByteList().unsigned(reader.unsigned() + variables.length).append(reader.bytes(reader.remainingBytes));
  for (const index of variables)
    out
      .sized(Buffer.from(`global ${index}`))
      .byte(GLOBAL_KIND)
      .unsigned(index);
  return out.bytes;
}

export function adaptToIdealEngine(wasm: Uint8Array, limitsLoops: boolean): Uint8Array {
  const module = readModule(wasm);
  const counter = limitsLoops ? exported(module, "global", LOOP_COUNTER) : undefined;
  const reader = new ByteReader(wasm);
  const adaptSection = (id: number): Uint8Array => {
    if (id === EXPORT_SECTION) return exportVariables(reader, module);
    if (id !== CODE_SECTION) return reader.bytes(reader.remainingBytes);
    const code = new ByteList().unsigned(reader.unsigned());
    const { functionTypes, bodies } = module;
    for (let index = functionTypes.length - bodies.length; index < functionTypes.length; index++)
      code.sized(reader.sized("function", () => adaptBody(wasm, reader, module, index, counter)));
    return code.bytes;
  };
  const out = new ByteList().append(reader.bytes(HEADER_BYTES));
  while (reader.remainingBytes > 0) {
    const id = reader.byte();
    out.byte(id).sized(reader.sized("section", () => adaptSection(id)));
  }
  return out.bytes;
}
