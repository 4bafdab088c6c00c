import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { measureWcet, readMachine } from "#bench/index";
import { PARAMETERS } from "#emulator/machine";
import { PAPER_WCET, wcetTicks } from "#tasksets/wcet-function";
import { expectRefusal, rmtp, rmtpJson, scratchFolder } from "../../helpers/cli";
import { hiddenMachine, measureBoard, writeBoardFile } from "../../helpers/hidden-machine";

const SEEDS = (process.env.CALIBRATION_SEEDS ?? "2").split(",").map(Number);
/** More seeds are a measurement, with sizes that a user would choose. */
const SIZES = SEEDS.length > 1 ? [100, 400, 1000] : [30, 60, 120];
const sized = (workloads, sizes) => Object.fromEntries(workloads.map((workload) => [workload, sizes]));

test.for(SEEDS)(
  "18 measurements of hidden machine %i predict other workloads within 10%",
  { timeout: 600_000 },
  async (seed) => {
    const cwd = scratchFolder();
    const hidden = hiddenMachine(seed);
    writeBoardFile(
      join(cwd, "board.csv"),
      await measureBoard(hidden, sized(["qsort", "shortest-paths", "fft"], SIZES), 1),
    );
    const result = rmtpJson(["calibrate", "board.csv", "--repeats", "1", "--out", "board.json"], { cwd });
    expect(result.measurements.filter(({ isHeldOut }) => isHeldOut).map(({ n }) => n)).toEqual(Array(6).fill(SIZES[1]));
    expect(result.error.mean).toBeLessThan(0.05);
    expect(result.unseen).toContain("dividerUnits");
    expect(result.calibrated.map((name) => PARAMETERS[name].standing)).not.toContain("published");

    const machine = await readMachine(join(cwd, "board.json"));
    expect(machine).toEqual(result.machine);
    expect(rmtp(["machine", "--machine", "board.json"], { cwd }).stdout).toMatch(
      new RegExp(`${result.calibrated[0]} +\\d+ +calibrated`),
    );
    const others = sized(["qsort-large", "qsort-whole", "bubble-sort", "image-filter"], [Math.min(200, SIZES[2])]);
    const [truth, predicted] = [await measureBoard(hidden, others, 1), await measureBoard(machine, others, 1)];
    const errors = truth.map((row, at) => Math.abs(predicted[at][3] / row[3] - 1));
    if (SEEDS.length > 1) console.info(seed, result.error, errors.map((error) => error.toFixed(3)).join(" "));
    expect(Math.max(...errors)).toBeLessThan(0.1);
  },
);

test.for([
  ["workload,n,cycles\nqsort,10,500\n", /threads/],
  ["workload,threads,n,cycles\nqsort,8,10,500\n", /line 2, column "threads".*1 to 7/],
  ["workload,threads,n,cycles\nqsort,1,10,500\nqsort,1,10,600\n", /at least that many/],
  ["workload,threads,n,cycles\nqsrot,1,10,500\nqsort,1,20,600\nqsort,1,30,700\n", /qsrot/],
  ["workload,threads,n,time (ms)\nqsort,1,10,5\n", /cycles/],
])("the table %j is refused", ([text, pattern]) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "board.csv"), text);
  expectRefusal(["calibrate", "board.csv"], pattern, { cwd });
});

test("the paper machine gives the paper's C(n) within a tick, and says what that is worth", async () => {
  const { points, machineNote } = await measureWcet({
    workload: "qsort-whole",
    machine: "paper",
    sizes: [50, 300, 650, 1000],
  });
  for (const { n, ticks } of points) expect(Math.abs(ticks - wcetTicks(PAPER_WCET, n, 250_000))).toBeLessThanOrEqual(1);
  expect(machineNote).toMatch(/by construction/);
  expect(rmtp(["wcet", "--machine", "paper", "--sizes", "10"]).stderr).toContain(machineNote);
  expect(rmtp(["machine", "--machine", "paper"]).stdout).toContain(machineNote);
});
