/** Words in records, as MiBench's qsort_small holds and orders them. */

export const RECORD_BYTES = 128;

function compareStrings(first: usize, second: usize): i32 {
  let letter: i32;
  let difference: i32;
  do {
    letter = load<u8>(first++);
    difference = letter - <i32>load<u8>(second++);
  } while (difference === 0 && letter !== 0);
  return difference;
}

export function descending(first: usize, second: usize): i32 {
  const order = compareStrings(first, second);
  return order < 0 ? 1 : order === 0 ? 0 : -1;
}

export function hashWord(record: usize): u32 {
  let hash: u32 = 1;
  for (let address = record; load<u8>(address) !== 0; address++) hash = (hash ^ load<u8>(address)) * 0x01000193;
  return hash;
}

/** Writes the records' words one to a line, and gives the end. `text` may be `records`, which always lie ahead. */
export function packLines(text: usize, records: usize, count: i32): usize {
  let end = text;
  for (let index = 0; index < count; index++) {
    for (let address = records + index * RECORD_BYTES; load<u8>(address) !== 0; address++) {
      store<u8>(end++, load<u8>(address));
    }
    store<u8>(end++, "\n".charCodeAt(0));
  }
  return end;
}
