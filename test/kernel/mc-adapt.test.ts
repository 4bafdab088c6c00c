import { expect, test } from "vitest";
import { accepts, hi, lo, simulate } from "../helpers/kernel";

// U(lo-tasks) = 0.3 + 0.2 = 0.5 and U(hi-tasks at C(h)) = 0.6, so x = (1 - 0.6) / 0.5 = 0.8.
// In LO mode the load is 0.5 + 2 * 0.1 / 0.8 = 0.75. One switch makes it 0.5 + 0.125 + 0.3 = 0.925, and two 1.1.
// Dropping the heavier lo-task gives back 0.3 * (1 - 0.8), which leaves 1.04; the lighter one 0.04 more.
const tasksWith = (first, second) => [hi(2, 6, 20, [first]), hi(2, 6, 20, [second]), lo(6, 20), lo(4, 20)];
const dropped = (tasks) =>
  simulate("mc-adapt", 1, tasks, 20)
    .eventsOf("drop")
    .map(({ task }) => task);

test("one overrun that the load can bear drops nothing, and a second drops what it must", () => {
  expect(accepts("mc-adapt", 1, tasksWith(2, 2))).toBe(true);
  expect(dropped(tasksWith(6, 2))).toEqual([]);
  expect(dropped(tasksWith(6, 6))).toEqual([2, 3]);
});

test("the heaviest lo-task goes first, and alone if that is enough", () => {
  // x = 0.4 / 0.55; the switch gives 0.55 + 0.55 + 0.05 = 1.15, and dropping 0.5 of the lo-load gives back 0.136.
  // With the second hi-task's 0.025 / x = 0.034 in place of its 0.05, that leaves 0.998.
  const tasks = [hi(4, 22, 40, [22]), hi(1, 2, 40, [1]), lo(2, 40), lo(20, 40)];
  expect(dropped(tasks)).toEqual([3]);
});
