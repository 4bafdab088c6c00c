/**
 * FMI 2's logger takes a format and arguments, as printf does, but koffi has no callbacks with variable arguments.
 * The System V and Arm conventions pass those like fixed ones, integers and doubles each in their own order. So the
 * callback declares several of each, and the format tells which of them mean anything.
 */
const SLOTS = 8;
const PASSES_AS_FIXED = process.platform === "linux" || (process.platform === "darwin" && process.arch === "x64");

export const EXTRA_PARAMETERS: readonly string[] = PASSES_AS_FIXED
  ? [...Array(SLOTS).fill("uint64_t"), ...Array(SLOTS).fill("double")]
  : [];

const CONVERSION = /%([-+ #0-9.*]*)([hlzjtL]*)(.)/g;

/** Widths and precisions are left out. From a conversion that cannot be served, the format stays as it is. */
export function expandFormat(
  format: string,
  extras: readonly (number | bigint)[],
  stringAt: (address: bigint) => string,
): string {
  const [integers, doubles] = [extras.slice(0, SLOTS), extras.slice(SLOTS)];
  let isLost = false;
  return format.replace(CONVERSION, (whole, flags: string, size: string, kind: string) => {
    if (kind === "%") return "%";
    const value = (/[aefg]/i.test(kind) ? doubles : integers).shift();
    isLost ||= value === undefined || flags.includes("*") || size === "L" || !/[aefgdiuxcsp]/i.test(kind);
    if (isLost || value === undefined) return whole;
    if (/[aefg]/i.test(kind)) return String(value);
    const bits = /[lzjt]/.test(size) || /[sp]/.test(kind) ? 64 : 32;
    const word = BigInt.asUintN(bits, BigInt(value));
    if (kind === "s") return word === 0n ? "(null)" : stringAt(word);
    if (kind === "c") return String.fromCharCode(Number(word & 0xffn));
    return /[di]/.test(kind) ? String(BigInt.asIntN(bits, word)) : word.toString(kind === "u" ? 10 : 16);
  });
}
