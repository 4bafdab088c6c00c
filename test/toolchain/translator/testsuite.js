/** Runs a copy of github.com/WebAssembly/testsuite through the translator and the emulator. Needs wabt. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { runScript } from "./support/script.js";

const [folder, engine] = process.argv.slice(2);
const scripts = folder === undefined ? [] : readdirSync(folder).filter((file) => file.endsWith(".wast"));
if (scripts.length === 0) {
  console.error("usage: node test/toolchain/translator/testsuite.js FOLDER_OF_WAST_FILES [detailed | fast]");
  process.exit(2);
}

const counts = { passed: {}, skipped: {}, failed: {} };
for (const script of scripts) {
  for (const { type, line, skip, failure } of runScript(join(folder, script), engine)) {
    if (failure) console.error(`${script}:${line}: ${type}: ${failure}`);
    const group = failure ? counts.failed : skip ? counts.skipped : counts.passed;
    group[skip ?? type] = (group[skip ?? type] ?? 0) + 1;
  }
}
for (const [outcome, group] of Object.entries(counts)) {
  console.log(`${outcome}: ${Object.values(group).reduce((sum, count) => sum + count, 0)}`);
  for (const [name, count] of Object.entries(group).sort(([, a], [, b]) => b - a)) console.log(`  ${name}: ${count}`);
}
process.exitCode = Object.keys(counts.failed).length > 0 ? 1 : 0;
