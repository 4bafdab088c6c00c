import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { replayRecording } from "#bench/hil/replay";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { defineTaskSet } from "#tasksets/define";
import { scratchFolder } from "../../helpers/cli";
import { advance, input, runAgainst, TASKS } from "./plants";

const taskSet = defineTaskSet(TASKS);

function livelyPlant({ tick }) {
  const trouble = { 5: [{ type: "burst", task: "sort" }], 10: [{ type: "stall", worker: 1, ticks: 5 }] }[tick] ?? [];
  return [input(3, `x${tick} y z`), { type: "sample", signal: "s", value: tick }, ...trouble, advance()];
}

async function record(plant = livelyPlant, options = {}) {
  const path = join(scratchFolder(), "run.jsonl");
  const machine = { ...DEFAULT_MACHINE, memoryLatencyCycles: 80 };
  const { result } = await runAgainst(plant, {
    ticks: 20,
    seed: 7,
    policy: "guarded",
    machine,
    record: path,
    ...options,
  });
  return { path, result, lines: readFileSync(path, "utf8").trimEnd().split("\n") };
}

test.each(["lockstep", "paced"])("a replay gives the recorded result without the plant (%s)", async (clock) => {
  const { path, result } = await record(livelyPlant, { clock });
  expect(await replayRecording(taskSet, path)).toEqual({ ...result, replay: { isComplete: true } });
});

test("a run that its plant broke off replays up to there", async () => {
  const { path, result } = await record((message) => (message.tick < 10 ? livelyPlant(message) : ["oops\n"]));
  expect(result).toMatchObject({ reason: "error", ticks: 10 });
  expect(await replayRecording(taskSet, path)).toEqual({ ...result, replay: { isComplete: true } });
});

test("a recording that was cut off replays as far as it goes", async () => {
  const { path, lines } = await record();
  const last = lines.findIndex((line) => line.includes('"overrun"'));
  writeFileSync(path, `${lines.slice(0, last + 1).join("\n")}\n${lines[last + 1].slice(0, 20)}`);
  const { ticks, replay } = await replayRecording(taskSet, path);
  expect({ ticks, replay }).toEqual({ ticks: 6, replay: { isComplete: false } });
});

test("an event that is changed, missing or extra is found, with its line", async () => {
  const { path, lines } = await record();
  const index = lines.findIndex((line) => line.includes('"output"'));
  for (const [replacement, line] of [
    [[lines[index].replace('"cycle":', '"cycle":1')], index + 1],
    [[], index + 1],
    [[lines[index], lines[index]], index + 2],
  ]) {
    writeFileSync(path, lines.toSpliced(index, 1, ...replacement).join("\n"));
    expect((await replayRecording(taskSet, path)).replay.firstDifference).toBe(`${path}: line ${line}`);
  }
});

test("another task set, a later format and another kind of file are refused", async () => {
  const { path, lines } = await record();
  await expect(replayRecording(defineTaskSet({ ...TASKS, workers: 2 }), path)).rejects.toThrow(/another task set/);
  for (const [text, message] of [
    [lines[0].replace('"formatVersion":1', '"formatVersion":2'), /formatVersion: 2 is not allowed/],
    [`${lines[0]}\n{"tick":999999999}`, /line 2: tick: 999999999 is past the end/],
    [JSON.stringify(TASKS), /no recording/],
    ["", /no recording/],
  ]) {
    writeFileSync(path, text);
    await expect(replayRecording(taskSet, path)).rejects.toThrow(message);
  }
});

test("a replay names the settings that it was given and does not use", async () => {
  const { path } = await record();
  const { warnings } = await replayRecording(taskSet, path, { policy: "mc", seed: 7, ticks: 5 });
  expect(warnings).toEqual([
    expect.stringMatching(/^--policy mc is not used.*guarded/),
    expect.stringMatching(/^--ticks 5/),
  ]);
});
