/** All that MiBench's qsort_small does: parses a text into n words, sorts them, and formats the output. */
import { answer, openInput, readWord } from "./lib/input";
import { allocate, startJob } from "./lib/job";
import { quicksort } from "./lib/quicksort";
import { checkSorted, sumOfHashes } from "./lib/records";
import { Stream } from "./lib/stream";
import { descending, hashWord, packLines, RECORD_BYTES } from "./lib/strings";
import { drawWords } from "./lib/words";

const MAX_HEADING_BYTES = 32;

let records: usize = 0;
let count = 0;
let hashSum: u32 = 0;
let text: usize = 0;
let textBytes = 0;
let output: usize = 0;
let outputEnd: usize = 0;

/** Makes the input file. The job fills the records anew from it. */
export function prepare(n: i32, seed: i32): void {
  startJob(n, seed);
  records = allocate(n, RECORD_BYTES);
  if (openInput()) {
    for (let index = 0; index < n; index++) readWord(records + index * RECORD_BYTES, RECORD_BYTES);
  } else {
    drawWords(records, n, RECORD_BYTES);
  }
  hashSum = sumOfHashes(records, n, RECORD_BYTES, hashWord);
  textBytes = <i32>(packLines(records, records, n) - records);
  text = allocate(textBytes, 1);
  memory.copy(text, records, textBytes);
  output = allocate(textBytes + MAX_HEADING_BYTES, 1);
}

export function run(): void {
  const input = Stream.open(text, text + textBytes, false);
  for (count = 0; input.scanWord(records + count * RECORD_BYTES); ) count++;
  const printer = Stream.open(output, output + textBytes + MAX_HEADING_BYTES, true);
  printer.print("\nSorting %d elements.\n\n", count);
  quicksort(records, count, RECORD_BYTES, descending);
  for (let index = 0; index < count; index++) printer.print("%s\n", records + index * RECORD_BYTES);
  printer.flush();
  outputEnd = printer.position;
}

export function result(): i32 {
  const checksum = checkSorted(records, count, RECORD_BYTES, descending, hashWord, hashSum);
  packLines(records, records, count);
  assert(memory.compare(records, outputEnd - textBytes, textBytes) === 0, "the output is not the sorted words");
  answer(output, <i32>(outputEnd - output));
  return checksum;
}
