/** GDB's remote protocol, in all-stop mode. Each task is a thread of one process, and its memory follows the thread. */
import type { Emulator } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { printable } from "../../emulator/programs/symbols.js";
import type { DebuggedTask } from "./debugged-task.js";
import { GDB_REGISTERS, targetDescription } from "./gdb-registers.js";
import { describeState, monitor } from "./monitor.js";
import { MAX_PACKET_BYTES, toHex } from "./packets.js";
import { SymbolQuiz } from "./symbol-quiz.js";

export interface Link {
  send(packet: string): void;
  /** Blocks. Undefined once the debugger has gone. */
  receive(): string | undefined;
  /** Whether Ctrl-C was pressed, or the debugger has gone, since the last call. */
  takeInterrupt(): boolean;
  close(): void;
}

/** As GDB numbers them. Up to 15, MIPS Linux does the same. */
export const enum Signal {
  Interrupt = 2,
  Instruction = 4,
  Trap = 5,
  Arithmetic = 8,
  Bus = 10,
  Segmentation = 11,
  SystemCall = 12,
}

export interface Stop {
  readonly task: DebuggedTask;
  readonly signal: number;
  /** A field of the stop reply, such as "watch:4a0010". */
  readonly cause?: string;
  /** For GDB's console. */
  readonly message?: string;
}

interface Watchpoint {
  readonly kind: string;
  readonly startAddress: number;
  readonly endAddress: number;
}

/** Gives the reply, or none if the run is to go on. Its arguments are the pattern's groups. */
type Command = readonly [pattern: RegExp, handle: (...fields: string[]) => string | undefined];

const WATCH_KINDS: Readonly<Record<string, string>> = { 2: "watch", 3: "rwatch", 4: "awatch" };
const FEATURES = [
  `PacketSize=${MAX_PACKET_BYTES.toString(16)}`,
  "QStartNoAckMode+",
  "swbreak+",
  "vContSupported+",
  "qXfer:features:read+",
  "qXfer:threads:read+",
].join(";");
const [OK, UNSUPPORTED, REFUSED] = ["OK", "", "E0e"];

/** GDB may extend an address to 64 bits. What is no number gives -1, which names nothing. */
const numberOf = (hex: string): number => (/^[\da-f]+$/i.test(hex) ? Number.parseInt(hex.slice(-8), 16) : -1);
const byteHex = (value: number): string => toHex(Uint8Array.of(value));
const escapeXml = (text: string): string =>
  printable(text).replace(/[^\w ,./-]/gu, (each) => `&#${each.codePointAt(0)};`);

export class GdbSession {
  isConnected = true;
  /** Whose registers and memory GDB means. */
  selected: DebuggedTask;
  readonly breakpoints = new Set<number>();
  readonly watchpoints = new Map<string, Watchpoint>();
  private readonly quiz: SymbolQuiz;
  private stop?: Stop;
  /** The task that `c` and `s` mean, if only one. */
  private resumed?: DebuggedTask;

  private readonly commands: readonly Command[] = [
    [/^\?$/, () => this.stopReply()],
    [/^qSupported/, () => FEATURES],
    [/^QStartNoAckMode$/, () => OK],
    // So that GDB lets the run go on when it quits.
    [/^qAttached/, () => "1"],
    [/^qXfer:features:read:target\.xml:(\w+),(\w+)$/, (start, length) => part(targetDescription(), start, length)],
    [/^qXfer:threads:read::(\w+),(\w+)$/, (start, length) => part(this.threadList(), start, length)],
    [/^qfThreadInfo$/, () => `m${this.tasks.map((task) => this.idOf(task)).join(",")}`],
    [/^qsThreadInfo$/, () => "l"],
    [/^qC$/, () => `QC${this.idOf(this.selected)}`],
    [/^T(\w+)$/, (id) => (this.taskOf(id) ? OK : REFUSED)],
    [/^H([gc])(-?\w+)$/, (use, id) => this.select(use, id)],
    [/^qSymbol:(\w*):(\w*)$/, (address, name) => this.askSymbol(address, name)],
    [/^qRcmd,(\w*)$/, (text) => this.runMonitor(Buffer.from(text, "hex").toString())],
    [/^g$/, () => this.readRegisters(GDB_REGISTERS)],
    [/^p(\w+)$/, (number) => this.readRegister(numberOf(number))],
    [/^G(\w+)$/, (value) => this.writeRegisters(0, value)],
    [/^P(\w+)=(\w+)$/, (number, value) => this.writeRegisters(numberOf(number), value)],
    [/^m(\w+),(\w+)$/, (address, length) => this.readMemory(numberOf(address), numberOf(length))],
    [/^M(\w+),\w+:(\w*)$/, (address, bytes) => this.writeMemory(numberOf(address), bytes)],
    [
      /^([Zz])([0-4]),(\w+),(\w+)/,
      (verb, type, address, length) => this.setPoint(verb === "Z", type, numberOf(address), numberOf(length)),
    ],
    [/^vCont\?$/, () => "vCont;c;C;s;S"],
    [/^vCont;(.+)$/, (actions) => this.resume(actions.split(";"))],
    [/^(c|C\w\w)$/, () => this.resume([this.resumed ? `c:${this.idOf(this.resumed)}` : "c"])],
    [/^(s|S\w\w)$/, () => this.resume([`s:${this.idOf(this.resumed ?? this.selected)}`])],
    [/^D/, () => this.disconnect(OK)],
    [/^(k$|vKill)/, (verb) => this.kill(verb === "k" ? undefined : OK)],
  ];

  constructor(
    private readonly link: Link,
    private readonly emulator: Emulator,
    private readonly tasks: readonly DebuggedTask[],
  ) {
    this.selected = tasks.find(({ context }) => context.program.format === "elf") ?? tasks[0];
    this.quiz = new SymbolQuiz(tasks.map(({ context }) => context.program));
  }

  /** Programs overlap in their addresses, so breakpoints hold only in the one whose symbols GDB has. */
  isInScope({ context }: DebuggedTask): boolean {
    return this.quiz.matches.size > 0
      ? this.quiz.matches.has(context.program)
      : context.program === this.selected.context.program;
  }

  /** Reports the stop, and answers GDB until it lets the run go on. */
  serve(stop: Stop): void {
    const isFirst = this.stop === undefined;
    [this.stop, this.selected] = [stop, stop.task];
    if (stop.message !== undefined) this.print(stop.message);
    // GDB asks for the first stop itself, with "?".
    if (!isFirst) this.link.send(this.stopReply());
    for (;;) {
      const packet = this.link.receive();
      const reply = packet === undefined ? this.disconnect() : this.answer(packet);
      if (reply === undefined) return;
      this.link.send(reply);
    }
  }

  end(status: number, signal?: number): void {
    if (this.isConnected) this.disconnect(signal === undefined ? `W${byteHex(status)}` : `X${byteHex(signal)}`);
  }

  private answer(packet: string): string | undefined {
    for (const [pattern, handle] of this.commands) {
      const match = pattern.exec(packet);
      if (match) return handle(...match.slice(1));
    }
    return UNSUPPORTED;
  }

  private idOf(task: DebuggedTask): string {
    return (this.tasks.indexOf(task) + 1).toString(16);
  }

  private taskOf(id: string): DebuggedTask | undefined {
    return this.tasks[numberOf(id) - 1];
  }

  private stopReply(): string {
    const { task, signal, cause } = this.stop as Stop;
    return `T${byteHex(signal)}thread:${this.idOf(task)};${cause ? `${cause};` : ""}`;
  }

  private print(text: string): void {
    this.link.send(`O${toHex(`${text}\n`)}`);
  }

  private threadList(): string {
    const threads = this.tasks.map((task) => {
      const state = escapeXml(describeState(this.emulator, task));
      return `<thread id="${this.idOf(task)}" name="${escapeXml(task.name)}">${state}</thread>`;
    });
    return `<?xml version="1.0"?><threads>${threads.join("")}</threads>`;
  }

  private select(use: string, id: string): string {
    const task = this.taskOf(id);
    if (!task && id !== "0" && id !== "-1") return REFUSED;
    if (use === "c") this.resumed = task;
    else this.selected = task ?? this.selected;
    return OK;
  }

  private askSymbol(address: string, name: string): string {
    const next = name === "" ? this.quiz.start() : this.quiz.answer(numberOf(address));
    return next === undefined ? OK : `qSymbol:${toHex(next)}`;
  }

  private runMonitor(command: string): string {
    const cycle = (this.stop as Stop).task.cycle(this.emulator.cycle);
    for (const line of monitor(command, this.emulator, cycle, this.selected)) this.print(line);
    return OK;
  }

  private readRegisters(registers: typeof GDB_REGISTERS): string {
    const state = this.selected.registers();
    return toHex(new Uint8Array(Int32Array.from(registers.flatMap(({ read }) => read(state))).buffer));
  }

  private readRegister(number: number): string {
    return GDB_REGISTERS[number] ? this.readRegisters([GDB_REGISTERS[number]]) : REFUSED;
  }

  /** From register `first` on, for as long as the value lasts. Registers overlap, so only changes are written. */
  private writeRegisters(first: number, hex: string): string {
    if (!/^([\da-f]{8})+$/i.test(hex) || !GDB_REGISTERS[first]) return REFUSED;
    const words = [...new Int32Array(Uint8Array.from(Buffer.from(hex, "hex")).buffer)];
    const [old, state] = [this.selected.registers(), this.selected.registers()];
    for (const { read, write } of GDB_REGISTERS.slice(first)) {
      const value = words.splice(0, read(old).length);
      if (value.some((word, at) => word !== (read(old)[at] | 0))) write?.(state, value);
    }
    if (state.pc % 4 !== 0) return REFUSED;
    this.selected.setRegisters(state);
    return OK;
  }

  private readMemory(address: number, lengthBytes: number): string {
    return toHex(this.selected.read(address, Math.min(lengthBytes, MAX_PACKET_BYTES / 2))) || REFUSED;
  }

  private writeMemory(address: number, hex: string): string {
    return this.selected.write(address, Buffer.from(hex, "hex")) ? OK : REFUSED;
  }

  /** Types 0 and 1 are breakpoints, and the others watchpoints. */
  private setPoint(isSet: boolean, type: string, address: number, lengthBytes: number): string {
    const [kind, key] = [WATCH_KINDS[type], `${type} ${address} ${lengthBytes}`];
    if (kind === undefined) this.breakpoints[isSet ? "add" : "delete"](address);
    else if (isSet) this.watchpoints.set(key, { kind, startAddress: address, endAddress: address + lengthBytes });
    else this.watchpoints.delete(key);
    return OK;
  }

  /** Such as ["s:2", "c"]: the first that names a task, or no task, counts for it. Signals are not delivered. */
  private resume(actions: readonly string[]): undefined {
    const orders = actions.map((action) => action.split(":"));
    for (const task of this.tasks) {
      const [verb] = orders.find(([, id = "-1"]) => id === "-1" || this.taskOf(id) === task) ?? [];
      task.order = verb === undefined ? "hold" : /^s/i.test(verb) ? "step" : "run";
      task.steps = 0;
    }
    return undefined;
  }

  private disconnect(lastPacket?: string): undefined {
    if (lastPacket !== undefined) this.link.send(lastPacket);
    this.isConnected = false;
    this.link.close();
    return undefined;
  }

  private kill(reply?: string): never {
    this.disconnect(reply);
    throw new InputError("the debugger killed the run");
  }
}

/** A piece of a document, marked as having more after it or as the last. */
function part(document: string, start: string, length: string): string {
  const end = numberOf(start) + numberOf(length);
  return (end < document.length ? "m" : "l") + document.slice(numberOf(start), end);
}
