/** The paper's job, after MiBench's qsort_small: sorts n words, each in a 128-byte record, into descending order. */
import { answer, openInput, readWord } from "./lib/input";
import { allocate, startJob } from "./lib/job";
import { quicksort } from "./lib/quicksort";
import { checkSorted, sumOfHashes } from "./lib/records";
import { drawWords } from "./lib/words";

const RECORD_BYTES = 128;
const NEWLINE: u8 = 10;

let records: usize = 0;
let count = 0;
let hashSum: u32 = 0;
let wasSentWords = false;

function compareStrings(first: usize, second: usize): i32 {
  let letter: i32;
  let difference: i32;
  do {
    letter = load<u8>(first++);
    difference = letter - <i32>load<u8>(second++);
  } while (difference === 0 && letter !== 0);
  return difference;
}

function descending(first: usize, second: usize): i32 {
  const order = compareStrings(first, second);
  return order < 0 ? 1 : order === 0 ? 0 : -1;
}

function hashWord(record: usize): u32 {
  let hash: u32 = 1;
  for (let address = record; load<u8>(address) !== 0; address++) hash = (hash ^ load<u8>(address)) * 0x01000193;
  return hash;
}

/** One word to a line. The lines are packed over the records, which are longer and so always lie ahead. */
function answerWithWords(): void {
  let end = records;
  for (let index = 0; index < count; index++) {
    for (let address = records + index * RECORD_BYTES; load<u8>(address) !== 0; address++) {
      store<u8>(end++, load<u8>(address));
    }
    store<u8>(end++, NEWLINE);
  }
  answer(records, <i32>(end - records));
}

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
  if (wasSentWords) answerWithWords();
  return checksum;
}
