/** Finds out which program GDB has loaded, by asking it where some of each program's symbols are. */
import type { Program, ProgramSymbol } from "../../emulator/program.js";

/** A few symbols that tell `program` from the others: its last, and for each other program one that it lacks or has elsewhere. */
function telltales(program: Program, all: readonly Program[]): ProgramSymbol[] {
  const counts = new Map<string, number>();
  for (const { name } of program.symbols) counts.set(name, (counts.get(name) ?? 0) + 1);
  const plain = program.symbols.filter(
    ({ name, sizeBytes }) => /^\w+$/.test(name) && sizeBytes > 0 && counts.get(name) === 1,
  );
  const keyOf = ({ name, address }: ProgramSymbol): string => `${name} ${address}`;
  const differences = all.flatMap((other) => {
    const theirs = new Set(other.symbols.map(keyOf));
    return plain.findLast((symbol) => !theirs.has(keyOf(symbol))) ?? [];
  });
  return [...new Set([...plain.slice(-1), ...differences])];
}

export class SymbolQuiz {
  /** Empty while GDB has the symbols of none. */
  readonly matches = new Set<Program>();
  private readonly questions: readonly { program: Program; symbol: ProgramSymbol }[];
  private asked = 0;

  constructor(programs: readonly Program[]) {
    const distinct = [...new Set(programs)].filter(({ format }) => format === "elf");
    this.questions = distinct.flatMap((program) => telltales(program, distinct).map((symbol) => ({ program, symbol })));
  }

  /** GDB has loaded a file. Gives the name to ask for, if any. */
  start(): string | undefined {
    this.asked = 0;
    for (const { program } of this.questions) this.matches.add(program);
    return this.questions[0]?.symbol.name;
  }

  /** Takes the address of the last name, or -1, and gives the next. */
  answer(address: number): string | undefined {
    const question = this.questions[this.asked++];
    if (question && question.symbol.address !== address) this.matches.delete(question.program);
    return this.questions[this.asked]?.symbol.name;
  }
}
