/**
 * Makes a kernel trap once a policy has looped too often in one tick. The emulator sees that from the cycles; natively
 * the code must count for itself. Only the ideal engine's copy is changed, so no measured cycle is.
 */
import { ByteReader } from "./translator/wasm/byte-reader.js";
import { readInstruction } from "./translator/wasm/read-code.js";

/** The kernel's global that holds the count. It is 0 after such a trap. */
export const LOOP_COUNTER = "loopsLeft";
/** As many as the cycles that the emulator allows a tick. */
const LOOPS_IN_A_TICK = 100_000_000;

const HEADER_BYTES = 8;
const [EXPORT_SECTION, CODE_SECTION] = [7, 10];
const [UNREACHABLE, IF, NO_RESULT, END, GLOBAL_GET, GLOBAL_SET] = [0x00, 0x04, 0x40, 0x0b, 0x23, 0x24];
const [I32_CONST, I32_EQZ, I32_SUB] = [0x41, 0x45, 0x6b];

/** LEB128, with room for a sign bit so that it serves constants too. */
function encode(value: number): number[] {
  return value < 64 ? [value] : [(value & 127) | 128, ...encode(value >>> 7)];
}

function sized(bytes: readonly number[]): number[] {
  return encode(bytes.length).concat(bytes);
}

function findCounter(reader: ByteReader): number {
  const exports = reader.vector(() => ({ name: reader.name(), kind: reader.byte(), index: reader.unsigned() }));
  return exports.filter(({ name }) => name === LOOP_COUNTER)[0].index;
}

/** One function's body, with a count at the top of each loop, and a fresh allowance after each wait for a tick. */
function countLoops(wasm: Uint8Array, reader: ByteReader, counter: number, waitTick: number): number[] {
  const [get, set] = [GLOBAL_GET, GLOBAL_SET].map((opcode) => [opcode, ...encode(counter)]);
  const spend = [...get, I32_CONST, 1, I32_SUB, ...set, ...get, I32_EQZ, IF, NO_RESULT, UNREACHABLE, END];
  const refill = [I32_CONST, ...encode(LOOPS_IN_A_TICK), ...set];
  const body: number[] = [];
  let copied = reader.position;
  // Past the declarations of its locals.
  reader.vector(() => [reader.unsigned(), reader.byte()]);
  while (reader.remainingBytes > 0) {
    const { name, immediate } = readInstruction(reader);
    while (copied < reader.position) body.push(wasm[copied++]);
    if (name === "loop") body.push(...spend);
    else if (name === "call" && immediate === waitTick) body.push(...refill);
  }
  return sized(body);
}

/** Only the code section changes. The exports, which name the counter, come before it. */
export function limitLoops(wasm: Uint8Array): Uint8Array {
  const imports = WebAssembly.Module.imports(new WebAssembly.Module(wasm as Uint8Array<ArrayBuffer>));
  const waitTick = imports.findIndex(({ name }) => name === "waitTick");
  const reader = new ByteReader(wasm);
  reader.bytes(HEADER_BYTES);
  for (let counter = 0; ; ) {
    const id = reader.byte();
    const start = reader.position;
    const bodies = reader.sized("section", () => {
      if (id === EXPORT_SECTION) counter = findCounter(reader);
      if (id !== CODE_SECTION) return undefined;
      return reader.vector(() => reader.sized("function", () => countLoops(wasm, reader, counter, waitTick)));
    });
    if (bodies === undefined) continue;
    const code = sized(encode(bodies.length).concat(...bodies));
    return Uint8Array.from([...wasm.subarray(0, start), ...code, ...wasm.subarray(reader.position)]);
  }
}
