import type { Argv, CommandModule } from "yargs";
import { jsonOption, machineOption } from "../options.js";

const builder = (yargs: Argv) =>
  yargs
    .options({ machine: machineOption, json: jsonOption })
    .example("$0 machine --machine slow-memory.json", "Show the parameters with the file's changes");

export default {
  command: "machine",
  describe: "Show the machine description in force",
  builder,
  async handler(args) {
    const { DEFAULT_MACHINE, PARAMETERS } = await import("../../emulator/machine.js");
    const { formatTable, printResult } = await import("../output.js");
    printResult(args.json, DEFAULT_MACHINE, () =>
      formatTable([
        ["parameter", "value", "standing"],
        ...Object.entries(PARAMETERS).map(([name, p]) => [name, p.value, p.standing]),
      ]),
    );
  },
} satisfies CommandModule<object, Awaited<ReturnType<typeof builder>["argv"]>>;
