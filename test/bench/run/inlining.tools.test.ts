import { expect, test } from "vitest";
import { runTaskSet, startRun } from "#bench/index";
import { scratchFolder } from "../../helpers/cli";
import { compileCText } from "../../helpers/elf";
import { needTools } from "../../helpers/needs";

const HALF_INLINED = `
volatile int count;
void step(void) { count++; }
void (*volatile indirect)(void) = step;
int main(void) { step(); indirect(); }
`;

test("a run and a loop warn of calls that were inlined, and so are no jobs", async (context) => {
  needTools(context, "mipsel-linux-gnu-gcc");
  const workload = compileCText(scratchFolder(), HALF_INLINED, ["-g"]);
  const taskSet = { workers: 1, tasks: [{ name: "t", period: 2, wcet: 1, workload, function: "step" }] };
  const warning = expect.stringMatching(/^task "t": step was inlined into main/);
  expect((await runTaskSet(taskSet, { engine: "fast", ticks: 2 })).warnings).toContainEqual(warning);
  expect((await startRun(taskSet)).result().warnings).toContainEqual(warning);
});
