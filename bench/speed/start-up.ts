/** How long `rmtp exec` takes over a program that does nothing, beside Node doing nothing. */
import { execFileSync } from "node:child_process";
import { packagePath } from "../../support/package-path.js";
import { withCProgram } from "./c-programs.js";
import { fastestSeconds, type RaceOptions } from "./race.js";

/** One start is too short for the clock of processor time. */
const STARTS = 5;

/** Times `node -e 0`, by engine. */
export function compareStartUp(race: RaceOptions): Promise<{ detailed: number; fast: number }> {
  // Node would parse these certificates at each start, which flatters the ratio.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const starts = (args: readonly string[]) => (): void => {
    for (let start = 0; start < STARTS; start++) execFileSync(process.execPath, args, { env, stdio: "ignore" });
  };
  return withCProgram("sort", 0, async (path) => {
    const exec = (engine: string): string[] => [packagePath("dist/cli/rmtp.cjs"), "exec", path, "--engine", engine];
    const [node, detailed, fast] = fastestSeconds([["-e", "0"], exec("detailed"), exec("fast")].map(starts), race);
    return { detailed: detailed / node, fast: fast / node };
  });
}
