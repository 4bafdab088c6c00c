/**
 * Random text of the shape of MiBench's input_small.dat. That file repeats a passage of 681 words, 345 of them
 * distinct, with 4.35 letters to a word and one word in eight capitalised.
 */
import { randomBelow } from "./job";

const PASSAGE_WORDS = 681;
const CAPITAL_OFFSET = 32;
/** The file's word lengths and letters, each in proportion to its frequency. */
const LENGTHS = memory.data<u8>([
  1, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 6, 6, 6, 7, 7, 8, 8, 9,
  11,
]);
const LENGTH_COUNT = 40;
const LETTERS = "aaaabcdddeeeeeeeefghhhiiiikllllmnnnnooooooprrrrsssttttttuuuvwwyyy";

/** A word fits the first 12 bytes of its record, with its closing zero. */
function copyWord(target: usize, source: usize): void {
  store<u32>(target, load<u32>(source));
  store<u32>(target, load<u32>(source, 4), 4);
  store<u32>(target, load<u32>(source, 8), 8);
}

function drawWord(target: usize): void {
  const length = <usize>load<u8>(LENGTHS + randomBelow(LENGTH_COUNT));
  for (let index: usize = 0; index < length; index++) {
    store<u8>(target + index, LETTERS.charCodeAt(randomBelow(LETTERS.length)));
  }
  store<u8>(target + length, 0);
  if (randomBelow(8) === 0) store<u8>(target, load<u8>(target) - CAPITAL_OFFSET);
}

export function drawWords(records: usize, count: i32, recordBytes: usize): void {
  let drawn = 0;
  for (let index = 0; index < count; index++) {
    const record = records + index * recordBytes;
    if (index >= PASSAGE_WORDS) {
      copyWord(record, record - PASSAGE_WORDS * recordBytes);
    } else if (<i32>randomBelow(3 * (48 + index)) < 3 * 48 + 2 * drawn) {
      // A new word has chance (48 + 2/3 drawn) / (48 + index), which follows the growth of the file's vocabulary.
      drawWord(record);
      drawn++;
    } else {
      copyWord(record, records + randomBelow(index) * recordBytes);
    }
  }
}
