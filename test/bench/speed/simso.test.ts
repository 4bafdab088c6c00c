import { expect, test } from "vitest";
import { compareWithSimso } from "#bench/speed/simso";
import { scratchFolder } from "../../helpers/cli";

test("a folder without SimSo is refused", async () => {
  await expect(compareWithSimso(scratchFolder())).rejects.toThrow(/name a copy of SimSo/);
});
