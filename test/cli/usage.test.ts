import { expect, test } from "vitest";
import { rangeOption } from "#cli/options";
import { expectRefusal } from "../support/cli";

test("an unknown option or command is refused", () => {
  expectRefusal(["machine", "--colour"], /colour/);
  expectRefusal(["mashine"], /mashine/);
});

test("ranges include both ends, and mix with lists", () => {
  const parse = rangeOption("scales", "", 0, 10).coerce;
  expect(parse("0.7:1:0.1,5")).toEqual([0.7, 0.8, 0.9, 1, 5]);
  expect(() => parse("3:1:1")).toThrow(/FROM:TO:STEP/);
});
