import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { packagePath } from "#support/package-path";
import { compileC } from "../../helpers/elf";

/** Gives a function that builds fixtures/faulty.c, once for each set of flags. */
export function faultyBuilds() {
  const folder = mkdtempSync(join(tmpdir(), "rmtp-test-"));
  const paths = new Map();
  afterAll(() => rmSync(folder, { recursive: true }));
  return (flags = "-g") => {
    const source = packagePath("test/runtime/debug/fixtures/faulty.c");
    if (!paths.has(flags)) paths.set(flags, compileC(folder, source, flags.split(" "), `faulty${paths.size}`));
    return paths.get(flags);
  };
}
