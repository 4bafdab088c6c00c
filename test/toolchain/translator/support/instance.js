/** Runs a translated module on the emulator. Values are bit patterns: { type: "f32", bits: 0x7fc00000n }. */
import { Emulator } from "#emulator/emulator";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { translateModule, translateWasm } from "#toolchain/translator/translate";
import { pageFaultName, trapName } from "#toolchain/translator/traps";

const [READY, RETURNED] = [0, 1];
const [V0, A0, F0] = [2, 4, 64];
const MAP_PAGES = 7005;
const SLOT_BYTES = 8;
const READ_WRITE = 3;
const MAX_INSTRUCTIONS = 200_000_000;

export const isWide = (type) => type.endsWith("64");

function o32Words(values) {
  const words = [];
  for (const { type, bits } of values) {
    if (isWide(type) && words.length % 2 === 1) words.push(0);
    words.push(Number(BigInt.asIntN(32, bits)));
    if (isWide(type)) words.push(Number(BigInt.asIntN(32, bits >> 32n)));
  }
  return words;
}

export class Instance {
  /** `source` is a module's bytes, or a decoded module. */
  constructor(source, { engine = "detailed", ...options } = {}) {
    this.program = (source.bodies ? translateModule : translateWasm)(source, { name: "test.wasm", ...options });
    this.emulator = new Emulator({ machine: DEFAULT_MACHINE, engine, programs: [this.program] });
    [this.context] = this.emulator.contexts;
    this.context.onSystemCall = (context) => {
      const { registers, space } = context;
      if (registers[V0] === MAP_PAGES) space.protect(registers[A0], registers[A0 + 1], READ_WRITE);
      else context.raise(`system call ${registers[V0]}`);
    };
    this.startTrap = this.run(this.program.entryAddress, []).trap;
  }

  /** Gives { bits } or { trap }; `instructions` then holds the count. */
  call(name, values = [], resultType = undefined) {
    return this.run(this.program.exports[name], values, resultType);
  }

  /** Gives { results }, as bit patterns, or { trap }. */
  callForAll(name, values, resultTypes) {
    const { bits, trap } = this.call(name, values, resultTypes.length > 1 ? "i32" : resultTypes[0]);
    if (trap !== undefined) return { trap };
    if (resultTypes.length <= 1) return { results: resultTypes.map(() => bits) };
    let address = Number(bits) - SLOT_BYTES;
    const nextSlot = () => {
      address += SLOT_BYTES;
      return Buffer.from(this.context.space.read(address, SLOT_BYTES)).readBigUInt64LE();
    };
    const nextWord = () => BigInt.asUintN(32, nextSlot());
    const read = (type) => (type === "f64" ? nextSlot() : nextWord() | (type === "i64" ? nextWord() << 32n : 0n));
    return { results: resultTypes.map(read) };
  }

  run(address, values, resultType) {
    const { context } = this;
    context.setUpCall(address, o32Words(values));
    this.instructions = this.emulator.runOffClock(context, MAX_INSTRUCTIONS);
    if (context.state === READY) throw new Error("the call does not end");
    if (context.state !== RETURNED) return { trap: this.trapOf(context.fault) };
    if (resultType === undefined) return {};
    const word = (index) => BigInt(context.registers[(/^f\d/.test(resultType) ? F0 : V0) + index] >>> 0);
    return { bits: isWide(resultType) ? word(0) | (word(1) << 32n) : word(0) };
  }

  trapOf({ reason, trapCode, address }) {
    if (trapCode !== undefined) return trapName(trapCode);
    return address === undefined ? reason : pageFaultName(this.program, address);
  }
}
