import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { JobRunner } from "#runtime/jobs/job-runner";
import { loadShipped } from "#toolchain/shipped";
import { emulatorFor } from "../../helpers/machine";
import { needSharedData } from "../../helpers/needs";
import { Instance } from "./support/instance.js";
import { wat } from "./support/wat.js";

/** gcc 12 -O2, for newlib's quicksort with word swaps, on the first 1,000 words of MiBench's input_small.dat. */
const GCC_INSTRUCTIONS = 1_041_386;

function qsortInstructions(data) {
  const emulator = emulatorFor([loadShipped("qsort")]);
  const [context] = emulator.contexts;
  const runner = new JobRunner(emulator, context);
  runner.prepare({ n: 1000, seed: 1, data });
  const instructions = emulator.runOffClock(context, 10 * GCC_INSTRUCTIONS);
  expect(runner.finish()).toMatchObject({ ok: true });
  return instructions;
}

test("qsort of MiBench's first 1,000 words takes no more instructions than gcc's", (context) => {
  const data = readFileSync(needSharedData(context, "mibench/input_small.dat"));
  expect(qsortInstructions(data)).toBeLessThanOrEqual(GCC_INSTRUCTIONS);
});

test("qsort of 1,000 generated words stays within 1.5 times that", () => {
  expect(qsortInstructions()).toBeLessThanOrEqual(1.5 * GCC_INSTRUCTIONS);
});

/** Instructions for each further iteration of a loop that steps $p by 4. */
function instructionsPerIteration(body, fields = "") {
  const instance = new Instance(
    wat(`(module (memory 1) ${fields}
      (func (export "f") (param $p i32) (param $end i32) (result i32) (local $x i32) (local $y i32)
        (loop $l ${body} (br_if $l (i32.ne (local.tee $p (i32.add (local.get $p) (i32.const 4))) (local.get $end))))
        (local.get $x)))`),
  );
  const [short, long] = [400n, 800n].map((end) => {
    const values = [0n, end].map((bits) => ({ type: "i32", bits }));
    expect(instance.call("f", values, "i32")).toHaveProperty("bits");
    return instance.instructions;
  });
  return (long - short) / 100;
}

// The counts are worked out on paper. Each includes the loop's own addiu and bne, and leaves no delay slot empty.
test.each([
  [
    "a sum: lw, addu; its bounds check leaves the loop",
    4,
    "(local.set $x (i32.add (local.get $x) (i32.load (local.get $p))))",
  ],
  [
    "a maximum: lw, slt, movn",
    5,
    "(local.set $x (select (local.tee $y (i32.load (local.get $p))) (local.get $x) (i32.gt_s (local.get $y) (local.get $x))))",
  ],
  [
    "two fields of a record: lw, one tgeu, lw, sw",
    6,
    "(i32.store (i32.add (local.tee $y (i32.load (local.get $p))) (i32.const 8)) (i32.load offset=4 (local.get $y)))",
  ],
  [
    "an indirect call: jalr, two moves, jr, addiu; its target is found before the loop",
    7,
    "(local.set $x (call_indirect (param i32) (result i32) (local.get $x) (i32.and (local.get $end) (i32.const 1))))",
    "(table 1 funcref) (elem (i32.const 0) $next) (func $next (param i32) (result i32) (i32.add (local.get 0) (i32.const 1)))",
  ],
])("%s", (_, instructions, body, fields) => {
  expect(instructionsPerIteration(body, fields)).toBeLessThanOrEqual(instructions);
});
