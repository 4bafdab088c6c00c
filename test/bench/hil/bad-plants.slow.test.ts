import { expect, test } from "vitest";
import { runWithPlant } from "#bench/hil/hil";
import { defineTaskSet } from "#tasksets/define";
import { advance, HELLO, input, runAgainst, serve, TASKS } from "./plants";

/** Behaves for five ticks, and then sends `items`. */
const atTick5 = (items) => (message, socket) =>
  message.tick < 5 ? [advance()] : typeof items === "function" ? items(socket) : items;

test.each([
  ["debug: hello\n", /^plant: line 2: "debug: hello" is not JSON; /],
  ['{"type": "sample", "signal": "x", "value": NaN}\n', /line 2: holds NaN, which JSON does not allow; /],
  ['{"type": "write", "signals": {"x": -Infinity}}\n', /line 2: holds -Infinity, /],
  ["[1]\n", /line 2: a list is not allowed; give an object/],
  [{ type: "advnce" }, /line 2: type: "advnce" is not allowed; give .*"advance"/],
  [{ type: "advance", tick: 1 }, /unknown key "tick"; did you mean "ticks"/],
  [advance(0), /ticks: 0 is too small/],
  [input(41), /n: 41 is above the task's hiLimit of 40; /],
  [input(1, "a", { task: "srot" }), /no task "srot"/],
  [input(1, "a", { job: 7 }), /job: 7 is not the task's next; give 0/],
  [{ type: "stall", worker: 2, ticks: 1 }, /no worker 2; give 1 to 1/],
  [HELLO, /a second hello/],
  [Buffer.from([0xff, 10]), /line 2: not UTF-8/],
])("%j ends the run with an error that the plant is told too", async (item, message) => {
  const { result, heard } = await runAgainst(() => [item]);
  expect(result).toMatchObject({
    reason: "error",
    error: expect.stringMatching(message),
  });
  expect(heard.slice(-2)).toMatchObject([{ type: "error", message: result.error }, { type: "end" }]);
});

test("a line is refused as soon as it is too long, with no wait for its end", async () => {
  expect((await runAgainst(atTick5(["x".repeat(1_100_000)]))).result.error).toMatch(
    /line 3: longer than the limit of 1 MB/,
  );
});

test("a plant must begin with a hello of our version", async () => {
  const errorFor = async (hello) => (await runAgainst(() => [], { hello, timeout: hello ? 10 : 0.05 })).result.error;
  expect(await errorFor({ ...HELLO, protocol: 2 })).toMatch(/protocol: 2 is not allowed; give 1/);
  expect(await errorFor(advance())).toMatch(/came before hello/);
  expect(await errorFor(null)).toMatch(/sent no hello within 0.05 s; .*--timeout/);
});

test("in lockstep a slow plant is waited for, and a silent one is an error", async () => {
  const slow = atTick5((socket) => [setTimeout(() => socket.write('{"type":"advance","ticks":5}\n'), 200) && "\n"]);
  expect((await runAgainst(slow)).result.reason).toBe("ticks");
  const { result } = await runAgainst(atTick5([input(1)]), { timeout: 1 });
  expect(result.error).toMatch(/sent no advance at tick 5 within 1 s/);
});

test.each([
  ["lockstep", "end"],
  ["lockstep", "resetAndDestroy"],
  ["paced", "end"],
])("a plant that disconnects is an error, and the run so far is kept (%s, %s)", async (clock, way) => {
  const { result } = await runAgainst(
    atTick5((socket) => socket[way]() && []),
    { clock, ticks: 100_000 },
  );
  expect(result.error).toMatch(/^plant: disconnected before the end/);
  expect(result.hi.finished).toBeGreaterThan(0);
});

test.each(["lockstep", "paced"])("a plant that stops reading is an error before memory fills (%s)", async (clock) => {
  // Long names make each tick's messages large.
  const tasks = Array.from({ length: 200 }, (_, index) => ({
    name: `${index}`.padEnd(200, "\u4e00"),
    period: 1,
    wcet: 1,
  }));
  const port = await serve((socket) =>
    socket.pause().write(`${JSON.stringify(HELLO)}\n${'{"type":"advance"}\n'.repeat(2000)}`),
  );
  const options = { clock, ticks: 2000, timeout: 1, policy: "edf" };
  const result = await runWithPlant(defineTaskSet({ ...TASKS, tasks }), { connect: { port } }, options);
  expect(result.error).toMatch(/^plant: stopped reading, with more than 4 MB waiting/);
});

test.each(["", "  \n"])(
  "a plant that floods the line gets its share of each paced tick, and no more (%j)",
  async (blank) => {
    const flood = `{"type":"sample","signal":"x","value":1}\n${blank}`.repeat(20_000);
    const { result } = await runAgainst(({ tick }) => (tick === 0 ? [flood] : []), {
      clock: "paced",
      rate: 1e6,
      ticks: 50,
    });
    // At this rate every tick is overdue, so each hears only the 34 lines that are always read.
    expect(result.signals[0].samples).toBeLessThan(50 * (blank ? 18 : 36));
    expect(result.warnings).toContainEqual(expect.stringMatching(/sent more than could be read/));
  },
);
