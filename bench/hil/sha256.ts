/** SHA-256 (FIPS 180-4). Node's is not in a browser, and the browser's cannot take its input piece by piece. */

const BLOCK_BYTES = 64;
const LENGTH_BYTES = 8;

/** The first 64, which end with 311. */
const PRIMES = Array.from({ length: 310 }, (_, index) => index + 2).filter((number, _, all) =>
  all.every((other) => other >= number || number % other !== 0),
);
/** The standard's constants are the first 32 bits of the fractions of roots of primes. */
const fractionBits = (root: number): number => (root % 1) * 2 ** 32;
const INITIAL_STATE = Int32Array.from(PRIMES.slice(0, 8), (prime) => fractionBits(Math.sqrt(prime)));
const ROUND_CONSTANTS = Int32Array.from(PRIMES, (prime) => fractionBits(Math.cbrt(prime)));

const words = new Int32Array(ROUND_CONSTANTS.length);
const encoder = new TextEncoder();

function rotate(word: number, bits: number): number {
  return (word >>> bits) | (word << (32 - bits));
}

function compress(state: Int32Array, block: DataView): void {
  for (let index = 0; index < 16; index++) words[index] = block.getInt32(4 * index);
  for (let index = 16; index < words.length; index++) {
    const far = words[index - 15];
    const near = words[index - 2];
    const mixed =
      (rotate(far, 7) ^ rotate(far, 18) ^ (far >>> 3)) + (rotate(near, 17) ^ rotate(near, 19) ^ (near >>> 10));
    words[index] = words[index - 16] + words[index - 7] + mixed;
  }
  let [a, b, c, d, e, f, g, h] = state;
  for (let round = 0; round < words.length; round++) {
    const choice = (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g));
    const majority = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    const sum = (h + choice + ROUND_CONSTANTS[round] + words[round]) | 0;
    h = g;
    g = f;
    f = e;
    e = (d + sum) | 0;
    d = c;
    c = b;
    b = a;
    a = (sum + majority) | 0;
  }
  for (const [index, word] of [a, b, c, d, e, f, g, h].entries()) state[index] += word;
}

export class Sha256 {
  private readonly state = INITIAL_STATE.slice();
  private readonly block = new DataView(new ArrayBuffer(BLOCK_BYTES));
  private lengthBytes = 0;

  update(text: string): void {
    const { state, block } = this;
    const bytes = encoder.encode(text);
    for (let index = 0; index < bytes.length; index++) {
      block.setUint8(this.lengthBytes++ % BLOCK_BYTES, bytes[index]);
      if (this.lengthBytes % BLOCK_BYTES === 0) compress(state, block);
    }
  }

  /** Of all the text so far; more may follow. */
  hex(): string {
    const state = this.state.slice();
    const used = this.lengthBytes % BLOCK_BYTES;
    const tail = new Uint8Array(used < BLOCK_BYTES - LENGTH_BYTES ? BLOCK_BYTES : 2 * BLOCK_BYTES);
    tail.set(new Uint8Array(this.block.buffer, 0, used));
    tail[used] = 0x80;
    new DataView(tail.buffer).setBigUint64(tail.length - LENGTH_BYTES, 8n * BigInt(this.lengthBytes));
    for (let start = 0; start < tail.length; start += BLOCK_BYTES) compress(state, new DataView(tail.buffer, start));
    return Array.from(state, (word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
  }
}
