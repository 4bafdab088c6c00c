/** A job's mailbox data: words, or whole numbers in decimal, with white space between them. */

import { inputBytes, readInput, writeOutput } from "rmtp";
import { allocate, randomBelow } from "./job";

const SPACE: u8 = 32;
const MINUS: u8 = 45;
const ZERO: u8 = 48;

let cursor: usize = 0;
let end: usize = 0;
let hasData = false;

/** Fetches the job's data. False if none came, and the workload draws its own. */
export function openInput(): bool {
  const bytes = inputBytes();
  cursor = allocate(bytes, 1);
  hasData = bytes > 0;
  end = hasData ? cursor + readInput(cursor, bytes) : cursor;
  return hasData;
}

/** Moves past the next item, and returns where it starts. */
function takeItem(): usize {
  while (cursor < end && load<u8>(cursor) <= SPACE) cursor++;
  assert(cursor < end, "the input has too few items for n");
  const start = cursor;
  while (cursor < end && load<u8>(cursor) > SPACE) cursor++;
  return start;
}

/** Copies the next word, with a closing zero. */
export function readWord(target: usize, capacityBytes: usize): void {
  const start = takeItem();
  const length = cursor - start;
  assert(length < capacityBytes, "a word of the input is too long for its record");
  for (let index: usize = 0; index < length; index++) store<u8>(target + index, load<u8>(start + index));
  store<u8>(target + length, 0);
}

/** The data's next number; with no data, a random one below the limit. */
export function nextInteger(randomLimit: u32): i32 {
  if (!hasData) return randomBelow(randomLimit);
  const start = takeItem();
  const isNegative = load<u8>(start) === MINUS;
  let value = 0;
  for (let address = start + <usize>isNegative; address < cursor; address++) {
    const digit = <u32>load<u8>(address) - ZERO;
    assert(digit < 10, "an item of the input is not a whole number");
    value = value * 10 + digit;
  }
  return isNegative ? -value : value;
}

/** A job that was sent data answers with its output; one that drew its own has nobody to answer. */
export function answer(address: usize, lengthBytes: i32): void {
  if (hasData) writeOutput(address, lengthBytes);
}
