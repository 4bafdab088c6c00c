/** The paper's job, after MiBench's qsort_small: sorts n words, each in a 128-byte record, into descending order. */
import { answer, openInput, readWord } from "./lib/input";
import { allocate, startJob } from "./lib/job";
import { quicksort } from "./lib/quicksort";
import { checkSorted, sumOfHashes } from "./lib/records";
import { descending, hashWord, packLines, RECORD_BYTES } from "./lib/strings";
import { drawWords } from "./lib/words";

let records: usize = 0;
let count = 0;
let hashSum: u32 = 0;
let wasSentWords = false;

export function prepare(n: i32, seed: i32): void {
  startJob(n, seed);
  count = n;
  records = allocate(n, RECORD_BYTES);
  wasSentWords = openInput();
  if (wasSentWords) {
    for (let index = 0; index < n; index++) readWord(records + index * RECORD_BYTES, RECORD_BYTES);
  } else {
    drawWords(records, n, RECORD_BYTES);
  }
  hashSum = sumOfHashes(records, n, RECORD_BYTES, hashWord);
}

export function run(): void {
  quicksort(records, count, RECORD_BYTES, descending);
}

export function result(): i32 {
  const checksum = checkSorted(records, count, RECORD_BYTES, descending, hashWord, hashSum);
  if (wasSentWords) answer(records, <i32>(packLines(records, records, count) - records));
  return checksum;
}
