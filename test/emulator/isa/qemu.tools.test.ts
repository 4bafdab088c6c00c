import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { disassemble } from "#emulator/isa/disassemble";
import { INSTRUCTIONS } from "#emulator/isa/instructions";
import { assemble, assembleProgram, CODE_ADDRESS, DATA_ADDRESS } from "../../helpers/assemble";
import { scratchFolder } from "../../helpers/cli";
import { runFreestanding } from "../../helpers/machine";
import { needTools } from "../../helpers/needs";
import { randomProgram, TESTED_INSTRUCTIONS } from "../../helpers/random-program";

const SEEDS = 12;

function link(folder, words, data, paired) {
  const [source, path] = [join(folder, "program.s"), join(folder, "program")];
  writeFileSync(source, `.globl __start\n.text\n__start: .word ${words.join()}\n.data\n.byte ${[...data].join()}\n`);
  const places = `-Wl,-Ttext=${CODE_ADDRESS.toString(16)},-Tdata=${DATA_ADDRESS.toString(16)},--build-id=none`;
  execFileSync("mipsel-linux-gnu-gcc", [
    "-nostdlib",
    "-static",
    paired ? "-mfp32" : "-mfp64",
    places,
    "-o",
    path,
    source,
  ]);
  return path;
}

test.for([
  ["64-bit FP registers", {}],
  ["paired FP registers", { paired: true }],
  ["rounding modes and exception flags", { careful: true }],
])("random programs agree with qemu on both engines: %s", ([_name, options], context) => {
  needTools(context, "qemu-mipsel", "mipsel-linux-gnu-gcc");
  const folder = scratchFolder();
  const used = new Set();
  for (let seed = 1; seed <= SEEDS; seed++) {
    const program = randomProgram(seed, { ...options, rounds: 1500 });
    const expected = execFileSync("qemu-mipsel", [link(folder, assemble(program.text), program.data, options.paired)]);
    const image = { ...assembleProgram(program.text, program.data), pairedFpRegisters: options.paired };
    for (const engine of ["detailed", "fast"]) {
      const [{ output, context: guest }] = runFreestanding(image, { engine });
      expect(guest.fault).toBeUndefined();
      expect(output === expected.toString("hex"), `seed ${seed} on ${engine}`).toBe(true);
    }
    for (const mnemonic of program.used) used.add(mnemonic);
  }
  if (!options.paired) expect(used.size).toBe(TESTED_INSTRUCTIONS.length);
});

test("every standard encoding has the name that binutils gives it", (context) => {
  needTools(context, "mipsel-linux-gnu-objdump");
  const standard = INSTRUCTIONS.filter(
    ({ match, mnemonic }) => !(match >>> 26 === 28 && (match & 48) === 16) && mnemonic !== "nop",
  );
  // Every operand field is 2, which is valid everywhere.
  const words = standard.map(({ match, operands }) => operands.reduce((word, { shift }) => word | (2 << shift), match));
  const path = join(scratchFolder(), "words");
  writeFileSync(path, new Uint8Array(Int32Array.from(words).buffer));
  const listing = execFileSync("mipsel-linux-gnu-objdump", [
    "-D",
    "-bbinary",
    "-mmips:isa32r2",
    "-EL",
    "-Mno-aliases",
    path,
  ]);
  const names = [...String(listing).matchAll(/^ +\w+:\t\w+ \t(\S+)/gm)].map(([, name]) => name.replace(/^ror/, "rotr"));
  expect(
    words.map((word) =>
      disassemble(word, 0)
        .split(" ")[0]
        .replace(/\.(ulr|fill)/, ""),
    ),
  ).toEqual(names);
});
