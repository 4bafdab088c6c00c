/** Build step: runs the command that it is given, and saves the bytecode of all that has run. */
import { writeFileSync } from "node:fs";
import { BYTECODE_PATH, loadBundle } from "./launcher.js";

const { script, start } = loadBundle();
process.on("exit", () => writeFileSync(BYTECODE_PATH, script.createCachedData()));
start();
