import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { elfFilesIn } from "#bench/speed/outside";
import { scratchFolder } from "../../helpers/cli";

test("a folder gives its ELF files by name, and nothing else", () => {
  const folder = scratchFolder();
  expect(() => elfFilesIn(folder)).toThrow(/holds no ELF file/);
  expect(() => elfFilesIn(join(folder, "absent"))).toThrow(/no such folder/);
  for (const [name, text] of Object.entries({ b: "\x7fELF", a: "\x7fELF\x01", empty: "", "a.c": "int main;" }))
    writeFileSync(join(folder, name), text);
  mkdirSync(join(folder, "inner"));
  expect(elfFilesIn(folder)).toEqual([join(folder, "a"), join(folder, "b")]);
});
