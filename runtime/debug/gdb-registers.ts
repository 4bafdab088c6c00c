/** The registers as GDB numbers them. */
import { readControl, writeControl } from "../../emulator/core/fp-status.js";
import { Register } from "../../emulator/isa/registers.js";
import type { Program } from "../../emulator/program.js";

/** A context as it stands at a stop. */
export interface RegisterState {
  readonly words: Int32Array;
  pc: number;
  /** Of a refused load or store. */
  readonly faultAddress: number;
  readonly program: Program;
}

interface GdbRegister {
  readonly name: string;
  readonly feature: string;
  /** One word, or two. */
  read(state: RegisterState): number[];
  write?(state: RegisterState, words: readonly number[]): void;
}

const [CPU, CP0, FPU] = ["cpu", "cp0", "fpu"].map((part) => `org.gnu.gdb.mips.${part}`);
/** User mode, with the FPU usable. */
const STATUS = 0x20000010;
const [FIR, FCSR] = [0, 31];
const NUMBERS = Array.from({ length: 32 }, (_, number) => number);

function integer(name: string, word: number): GdbRegister {
  const write = ({ words }: RegisterState, value: readonly number[]): void => words.set(value, word);
  return { name, feature: CPU, read: ({ words }) => [words[word]], ...(word !== Register.Zero && { write }) };
}

/**
 * gcc's debug information puts a double in one register of 64 bits, while GDB's o32 calls take the next one for its
 * upper half. So an even register is shown whole, and an odd one as that half.
 */
function float(number: number): GdbRegister {
  const isOdd = number % 2 === 1;
  const wordsOf = ({ words, program }: RegisterState): Int32Array => {
    const even = Register.Fp + (number & ~1) * (program.pairedFpRegisters ? 1 : 2);
    return words.subarray(isOdd ? even + 1 : even, even + 2);
  };
  return {
    name: `f${number}`,
    feature: FPU,
    read: (state) => [...wordsOf(state), 0].slice(0, 2),
    write: (state, value) => wordsOf(state).set(value.slice(0, isOdd ? 1 : 2)),
  };
}

export const GDB_REGISTERS: readonly GdbRegister[] = [
  ...NUMBERS.map((number) => integer(`r${number}`, number)),
  { name: "status", feature: CP0, read: () => [STATUS] },
  integer("lo", Register.Lo),
  integer("hi", Register.Hi),
  { name: "badvaddr", feature: CP0, read: ({ faultAddress }) => [faultAddress] },
  { name: "cause", feature: CP0, read: () => [0] },
  {
    name: "pc",
    feature: CPU,
    read: ({ pc }) => [pc],
    write(state, [address]) {
      state.pc = address >>> 0;
    },
  },
  ...NUMBERS.map(float),
  {
    name: "fcsr",
    feature: FPU,
    read: ({ words }) => [readControl(words, FCSR)],
    write: ({ words }, [value]) => writeControl(words, FCSR, value),
  },
  { name: "fir", feature: FPU, read: ({ words }) => [readControl(words, FIR)] },
];

export function targetDescription(): string {
  const features = [CPU, CP0, FPU].map((wanted) => {
    const registers = GDB_REGISTERS.map(({ name, feature }, number) => {
      const size = /^f\d/.test(name) ? 'bitsize="64" type="ieee_double"' : 'bitsize="32"';
      const group = feature === FPU ? ' group="float"' : "";
      return feature === wanted ? `<reg name="${name}" regnum="${number}" ${size}${group}/>` : "";
    });
    return `<feature name="${wanted}">${registers.join("")}</feature>`;
  });
  return `<?xml version="1.0"?><target version="1.0"><architecture>mips</architecture>${features.join("")}</target>`;
}
