import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { packagePath } from "#support/package-path";
import { compileAssemblyScript } from "#toolchain/compile";

/** Compiles the workload once for a file of tests, and gives a maker of tasks that run it. */
export function useAddOne() {
  const folder = mkdtempSync(join(tmpdir(), "rmtp-test-"));
  const workload = join(folder, "add-one.wasm");
  const source = packagePath("test/runtime/signals/fixtures/add-one.ts");
  beforeAll(async () => writeFileSync(workload, await compileAssemblyScript(source)), 120_000);
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name, reads, writes, more = {}) => ({ name, period: 4, wcet: 1, workload, reads, writes, ...more });
}
