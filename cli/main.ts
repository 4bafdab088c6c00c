#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { packagePath } from "../support/package-path.js";
import check from "./commands/check.js";
import exec from "./commands/exec.js";
import executed from "./commands/executed.js";
import fit from "./commands/fit.js";
import generate from "./commands/generate.js";
import hil from "./commands/hil.js";
import machine from "./commands/machine.js";
import merge from "./commands/merge.js";
import overhead from "./commands/overhead.js";
import reproduce from "./commands/reproduce.js";
import run from "./commands/run.js";
import submit from "./commands/submit.js";
import sweep from "./commands/sweep.js";
import wcet from "./commands/wcet.js";
import wcetScale from "./commands/wcet-scale.js";
import { newParser, reportingBadInput } from "./parser.js";

await reportingBadInput(() =>
  newParser("rmtp")
    .command(reproduce)
    .command(wcet)
    .command(fit)
    .command(overhead)
    .command(check)
    .command(run)
    .command(generate)
    .command(sweep)
    .command(submit)
    .command(merge)
    .command(executed)
    .command(wcetScale)
    .command(exec)
    .command(hil)
    .command(machine)
    .demandCommand(1, "name a command")
    .example("$0 reproduce", "Repeat the paper, and write out/report.html")
    .example("$0 wcet qsort --threads 1", "Measure qsort alone on the processor")
    .example("$0 overhead --policy guarded", "Measure a policy's cycles in each tick")
    .example("$0 run tasks.json --out run", "Run a task set, and draw its Gantt chart")
    .example("$0 hil --help", "Show a command's options and examples")
    .version(JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version)
    .parseAsync(),
);
