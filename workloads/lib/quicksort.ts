/** In-place quicksort after Bentley and McIlroy, with the interface of C's qsort. Records are whole 32-bit words. */

/** Negative if the first record belongs before the second, 0 if they are equal. */
export type Comparator = (first: usize, second: usize) => i32;

const INSERTION_BELOW: usize = 7;
const NINTHER_ABOVE: usize = 40;

/** `bytes` is a positive multiple of 4. */
function swapWords(first: usize, second: usize, bytes: usize): void {
  const end = first + bytes;
  do {
    const word = load<u32>(first);
    store<u32>(first, load<u32>(second));
    store<u32>(second, word);
    first += 4;
    second += 4;
  } while (first !== end);
}

function insertionSort(start: usize, end: usize, size: usize, compare: Comparator): void {
  for (let next = start + size; next < end; next += size) {
    for (let place = next; place > start && compare(place - size, place) > 0; place -= size) {
      swapWords(place, place - size, size);
    }
  }
}

function medianOfThree(a: usize, b: usize, c: usize, compare: Comparator): usize {
  if (compare(a, b) < 0) return compare(b, c) < 0 ? b : compare(a, c) < 0 ? c : a;
  return compare(b, c) > 0 ? b : compare(a, c) < 0 ? a : c;
}

function choosePivot(start: usize, count: usize, size: usize, compare: Comparator): usize {
  const middle = start + (count >> 1) * size;
  const last = start + (count - 1) * size;
  if (count === INSERTION_BELOW) return middle;
  if (count <= NINTHER_ABOVE) return medianOfThree(start, middle, last, compare);
  const step = (count >> 3) * size;
  return medianOfThree(
    medianOfThree(start, start + step, start + 2 * step, compare),
    medianOfThree(middle - step, middle, middle + step, compare),
    medianOfThree(last - 2 * step, last - step, last, compare),
    compare,
  );
}

export function quicksort(start: usize, count: usize, size: usize, compare: Comparator): void {
  while (count >= INSERTION_BELOW) {
    swapWords(start, choosePivot(start, count, size, compare), size);
    const end = start + count * size;
    // The pivot is at `start`. From there: equal to it up to equalLow, before it up to low, unseen through high,
    // after it through equalHigh, and equal again up to end.
    let equalLow = start + size;
    let low = equalLow;
    let equalHigh = end - size;
    let high = equalHigh;
    while (true) {
      for (; low <= high; low += size) {
        const order = compare(low, start);
        if (order > 0) break;
        if (order === 0) {
          swapWords(equalLow, low, size);
          equalLow += size;
        }
      }
      for (; low <= high; high -= size) {
        const order = compare(high, start);
        if (order < 0) break;
        if (order === 0) {
          swapWords(high, equalHigh, size);
          equalHigh -= size;
        }
      }
      if (low > high) break;
      swapWords(low, high, size);
      low += size;
      high -= size;
    }

    const beforeBytes = low - equalLow;
    const afterBytes = equalHigh - high;
    const lowMoveBytes = min(equalLow - start, beforeBytes);
    const highMoveBytes = min(afterBytes, end - size - equalHigh);
    if (lowMoveBytes > 0) swapWords(start, low - lowMoveBytes, lowMoveBytes);
    if (highMoveBytes > 0) swapWords(low, end - highMoveBytes, highMoveBytes);

    // Only the smaller side recurses, so the stack stays logarithmic on any input.
    if (beforeBytes < afterBytes) {
      if (beforeBytes > size) quicksort(start, beforeBytes / size, size, compare);
      start = end - afterBytes;
      count = afterBytes / size;
    } else {
      if (afterBytes > size) quicksort(end - afterBytes, afterBytes / size, size, compare);
      count = beforeBytes / size;
    }
  }
  insertionSort(start, start + count * size, size, compare);
}
