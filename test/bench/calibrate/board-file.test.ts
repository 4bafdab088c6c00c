import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readBoardFile } from "#bench/calibrate/board-file";
import { scratchFolder } from "../../helpers/cli";

test("a board's table names what was skipped, and finds programs beside itself", () => {
  const folder = scratchFolder();
  const path = join(folder, "board.csv");
  writeFileSync(path, "workload,threads,n,cycles,note\nqsort,1,10,500,a\n# qsort,2,10,600,b\n./mine,7,20,900,c\n");
  const { measurements, warnings } = readBoardFile(path, 7);
  expect(measurements.map(({ workload }) => workload)).toEqual(["qsort", join(folder, "mine")]);
  expect(warnings).toEqual([
    `${path}: the column "note" is ignored`,
    `${path}: lines skipped as comments or totals: 3`,
  ]);
});
