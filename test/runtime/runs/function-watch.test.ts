import { expect, test } from "vitest";
import { FunctionWatch } from "#runtime/runs/function-watch";
import { defineTaskSet } from "#tasksets/define";
import { wcetCycles } from "#tasksets/wcet-function";

test.for([
  ["is too small", { a: 1, b: 10 }, [100, 150]],
  ["is a placeholder", { a: 0, b: 0 }, [100, 150]],
  ["gives nothing for n = 1", { a: 5, b: 0 }, [1]],
  ["is below 0 for small n", { model: "n", a: 10, b: -1200 }, [100, 150]],
])("a function that %s is refitted to cover every job", ([, wcet, sizes]) => {
  const taskSet = defineTaskSet({ workers: 1, tasks: [{ period: 100, wcet, inputs: sizes, workload: "qsort" }] });
  const watch = new FunctionWatch(taskSet, 250_000);
  const cyclesOf = (n) => 5000 + 40 * n;
  for (const n of sizes) watch.add({ task: 0, n, usedCycles: cyclesOf(n), outcome: { ok: true } });
  const [{ refitted }] = watch.checks;
  for (const n of sizes) expect(wcetCycles(refitted, n)).toBeGreaterThanOrEqual(cyclesOf(n));
});
