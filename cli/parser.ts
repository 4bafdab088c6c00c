import yargs, { type Argv } from "yargs";
import { hideBin } from "yargs/helpers";
import { InputError } from "../emulator/input-error.js";

const EXIT_BAD_INPUT = 2;
const MAX_HELP_COLUMNS = 120;

/** A strict parser of the process's arguments, whose complaints are InputErrors. */
export function newParser(scriptName: string): Argv {
  return yargs(hideBin(process.argv))
    .scriptName(scriptName)
    .parserConfiguration({ "populate--": true, "duplicate-arguments-array": false, "parse-positional-numbers": false })
    .strict()
    .wrap(Math.min(MAX_HELP_COLUMNS, process.stdout.columns ?? MAX_HELP_COLUMNS))
    .fail((message, error) => {
      if (error && error.name !== "YError") throw error;
      throw new InputError(`${message.replace(/\s*\n\s*/g, " ")} (see --help)`);
    });
}

/** Bad input ends in one line and exit status 2. Anything else is our fault, and keeps its stack trace. */
export async function reportingBadInput(work: () => Promise<unknown>): Promise<void> {
  // A reader such as `head` may close the pipe early.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
  try {
    await work();
  } catch (error) {
    // By name, since an error from a worker thread loses its class.
    if (!(error instanceof Error) || error.name !== "InputError") throw error;
    process.stderr.write(`rmtp: ${error.message.replace(/\p{Cc}/gu, "\uFFFD")}\n`);
    process.exitCode = EXIT_BAD_INPUT;
  }
}
