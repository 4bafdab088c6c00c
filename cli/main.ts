#!/usr/bin/env node
import { readdirSync } from "node:fs";
import yargs from "yargs";
import { hideBin } from "yargs/helpers";
import { InputError } from "../emulator/input-error.js";

const EXIT_BAD_INPUT = 2;

const parser = yargs(hideBin(process.argv))
  .scriptName("rmtp")
  .parserConfiguration({ "populate--": true, "duplicate-arguments-array": false, "parse-positional-numbers": false })
  .demandCommand(1, "name a command")
  .strict()
  .wrap(Math.min(120, process.stdout.columns ?? 120))
  .fail((message, error) => {
    throw error && error.name !== "YError"
      ? error
      : new InputError(`${message.replace(/\s*\n\s*/g, " ")} (see --help)`);
  });

for (const file of readdirSync(new URL("commands", import.meta.url)).filter((name) => name.endsWith(".js"))) {
  parser.command((await import(`./commands/${file}`)).default);
}

try {
  await parser.parseAsync();
} catch (error) {
  // By name, since an error from a worker thread loses its class.
  if (!(error instanceof Error) || error.name !== "InputError") throw error;
  process.stderr.write(`rmtp: ${error.message}\n`);
  process.exitCode = EXIT_BAD_INPUT;
}
