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
  readonly type: string;
  read(state: RegisterState): number;
  write?(state: RegisterState, value: number): void;
}

const [CPU, CP0, FPU] = ["cpu", "cp0", "fpu"].map((part) => `org.gnu.gdb.mips.${part}`);
/** User mode, with the FPU usable. */
const STATUS = 0x20000010;
const [FIR, FCSR] = [0, 31];
const NUMBERS = Array.from({ length: 32 }, (_, number) => number);

function stored(name: string, feature: string, type: string, wordOf: (program: Program) => number): GdbRegister {
  const write = ({ words, program }: RegisterState, value: number): void => words.set([value], wordOf(program));
  return { name, feature, type, read: ({ words, program }) => words[wordOf(program)], ...(name !== "r0" && { write }) };
}

/** For o32, GDB takes an odd register for the upper half of the even one. */
function floatWord({ pairedFpRegisters }: Program, number: number): number {
  return Register.Fp + (pairedFpRegisters ? number : 2 * number - (number & 1));
}

export const GDB_REGISTERS: readonly GdbRegister[] = [
  ...NUMBERS.map((number) => stored(`r${number}`, CPU, "int", () => number)),
  { name: "status", feature: CP0, type: "int", read: () => STATUS },
  stored("lo", CPU, "int", () => Register.Lo),
  stored("hi", CPU, "int", () => Register.Hi),
  { name: "badvaddr", feature: CP0, type: "int", read: ({ faultAddress }) => faultAddress },
  { name: "cause", feature: CP0, type: "int", read: () => 0 },
  {
    ...{ name: "pc", feature: CPU, type: "int" },
    read: ({ pc }) => pc,
    write(state, address) {
      state.pc = address >>> 0;
    },
  },
  ...NUMBERS.map((number) => stored(`f${number}`, FPU, "ieee_single", (program) => floatWord(program, number))),
  {
    ...{ name: "fcsr", feature: FPU, type: "int" },
    read: ({ words }) => readControl(words, FCSR),
    write: ({ words }, value) => writeControl(words, FCSR, value),
  },
  { name: "fir", feature: FPU, type: "int", read: ({ words }) => readControl(words, FIR) },
];

export function targetDescription(): string {
  const features = [CPU, CP0, FPU].map((wanted) => {
    const registers = GDB_REGISTERS.map(({ name, feature, type }, number) => {
      const group = feature === FPU ? ' group="float"' : "";
      return feature === wanted ? `<reg name="${name}" bitsize="32" regnum="${number}" type="${type}"${group}/>` : "";
    });
    return `<feature name="${wanted}">${registers.join("")}</feature>`;
  });
  return `<?xml version="1.0"?><target version="1.0"><architecture>mips</architecture>${features.join("")}</target>`;
}
