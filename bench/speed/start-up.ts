/** How long `rmtp exec` takes over a program that does nothing, beside Node doing nothing. */
import { writeFileSync } from "node:fs";
import { runTool, withCProgram } from "./c-programs.js";
import { COMMAND_PATH, fastestSeconds, type RaceOptions, runNode } from "./race.js";

/** One start is too short for the clock of processor time. */
const STARTS = 5;

/** In times `node -e 0`, by engine. */
export interface StartUp {
  readonly detailed: number;
  readonly fast: number;
}

function timeStartUp(path: string, race: RaceOptions): StartUp {
  const starts = (args: readonly string[]) => (): void => {
    for (let start = 0; start < STARTS; start++) {
      const { status, stderr } = runNode(args);
      if (status !== 0) throw new Error(stderr);
    }
  };
  const exec = (engine: string): string[] => [COMMAND_PATH, "exec", path, "--engine", engine];
  const [node, detailed, fast] = fastestSeconds([["-e", "0"], exec("detailed"), exec("fast")].map(starts), race);
  return { detailed: detailed / node, fast: fast / node };
}

/** On its own, and with the C library's start-up and half a megabyte of its code. */
export function compareStartUp(race: RaceOptions): Promise<{ bare: StartUp; withGlibc: StartUp }> {
  return withCProgram("sort", 0, async (path) => {
    const linkedPath = `${path}-glibc`;
    writeFileSync(`${linkedPath}.c`, "int main(void) { return 0; }");
    runTool("mipsel-linux-gnu-gcc", ["-O2", "-static", "-o", linkedPath, `${linkedPath}.c`], "libc6-dev-mipsel-cross");
    return { bare: timeStartUp(path, race), withGlibc: timeStartUp(linkedPath, race) };
  });
}
