/** One module, instantiated both by Node's WebAssembly and on the emulator. */
import { Instance } from "./instance.js";

const ARRAYS = { i32: Int32Array, i64: BigInt64Array, f32: Float32Array, f64: Float64Array };

/** Node does not tell every cause apart, so each of its messages allows one or more of ours. */
const TRAPS = [
  [/unreachable/, "unreachable"],
  [/memory access out of bounds/, "out of bounds memory access"],
  [/by zero/, "integer divide by zero"],
  [/divide result unrepresentable/, "integer overflow"],
  [/float unrepresentable/, "integer overflow", "invalid conversion to integer"],
  [/table index is out of bounds/, "undefined element"],
  [/null function or function signature mismatch/, "uninitialized element", "indirect call type mismatch"],
  [/call stack/, "call stack exhausted"],
];

function bitsOf(type, value) {
  const { buffer } = ARRAYS[type].of(value);
  return buffer.byteLength === 8 ? new BigUint64Array(buffer)[0] : BigInt(new Uint32Array(buffer)[0]);
}

function numberOf(type, bits) {
  return new ARRAYS[type](BigUint64Array.of(bits).buffer)[0];
}

export class Twins {
  constructor(bytes, options = {}) {
    this.native = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
    this.translated = new Instance(bytes, options);
  }

  /** Calls both, and throws if results, traps or memories differ. Gives { value } or { trap }. */
  call(name, { parameters = [], result } = {}, args = []) {
    const values = parameters.map((type, index) => ({ type, bits: bitsOf(type, args[index]) }));
    const { bits, trap } = this.translated.call(name, values, result);
    const value = bits === undefined ? undefined : numberOf(result, bits);
    const expected = this.callNative(name, args);
    const agree = expected.traps ? expected.traps.includes(trap) : !trap && Object.is(value, expected.value);
    if (!agree) throw new Error(`${name}(${args}) gives ${trap ?? value}, not ${expected.traps ?? expected.value}`);
    if (this.native.memory) {
      const memory = Buffer.from(this.native.memory.buffer);
      if (!memory.equals(this.translated.context.space.read(0, memory.length))) {
        throw new Error(`${name}(${args}) leaves a different memory`);
      }
    }
    return trap ? { trap } : { value };
  }

  callNative(name, args) {
    try {
      return { value: this.native[name](...args) };
    } catch (error) {
      return { traps: TRAPS.find(([pattern]) => pattern.test(error.message))?.slice(1) ?? [error.message] };
    }
  }
}
