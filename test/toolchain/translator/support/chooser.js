import { Random } from "#support/random";

const EDGES = [0n, 1n, 2n, 3n, 7n, 10n, 31n, 32n, 33n, 63n, 64n, 255n, 1000n];
const FLOAT_EDGES = [0, 0.5, 1, 1.5, 2.5, 1e-40, 2 ** 23, 2 ** 31, 2 ** 32, 2 ** 52, 2 ** 63, 2 ** 64, Infinity, NaN];

export class Chooser extends Random {
  pick(items) {
    return items[this.integer(0, items.length - 1)];
  }

  chance(probability) {
    return this.fraction() < probability;
  }

  times(count, make) {
    return Array.from({ length: count }, (_, index) => make(index));
  }

  /** A value as Node's WebAssembly takes it, often one at which arithmetic changes its behaviour. */
  value(type) {
    const bits = Number(type.slice(1));
    const sign = this.pick([1, 1, -1]);
    if (type.startsWith("f")) {
      const nudge = this.pick([1, 1, 1 - 2 ** -24, 1 - 2 ** -53, 1 + 2 ** -23]);
      const size = this.chance(0.4) ? this.pick(FLOAT_EDGES) * nudge : this.fraction() * 2 ** this.integer(-4, 66);
      return bits === 32 ? Math.fround(sign * size) : sign * size;
    }
    const anyBits = (BigInt(this.integer(0, 2 ** 32 - 1)) << 32n) | BigInt(this.integer(0, 2 ** 32 - 1));
    const nearPower =
      (1n << BigInt(this.pick([15, 16, 31, 32, bits - 1, this.integer(0, bits)]))) + this.pick([-1n, 0n, 1n]);
    const size = this.pick([this.pick(EDGES), nearPower, anyBits >> BigInt(this.integer(0, 63)), anyBits]);
    const value = BigInt.asIntN(bits, BigInt(sign) * size);
    return bits === 32 ? Number(value) : value;
  }

  constant(type) {
    const value = this.value(type);
    const text = Object.is(value, -0) ? "-0" : String(value).replace("Infinity", "inf").replace("NaN", "nan");
    return `(${type}.const ${text})`;
  }
}
