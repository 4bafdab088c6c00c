/** A 3 × 3 median filter over n grey pixels, in rows of 32. The rows join end to end, in a black margin. */
import { answer, nextInteger, openInput } from "./lib/input";
import { allocate, mix, startJob } from "./lib/job";

const WIDTH: usize = 32;
const MARGIN: usize = WIDTH + 1;
const MEDIAN_INDEX = 4;
const SORTED_WINDOW = memory.data(9);

let source: usize = 0;
let filtered: usize = 0;
let pixels: usize = 0;

/** By insertion, so the time depends on the picture. */
function medianAround(centre: usize): u8 {
  let end = SORTED_WINDOW;
  for (let row = centre - WIDTH; row <= centre + WIDTH; row += WIDTH) {
    for (let pixel = row - 1; pixel <= row + 1; pixel++) {
      const grey = load<u8>(pixel);
      let place = end++;
      for (; place > SORTED_WINDOW && load<u8>(place - 1) > grey; place--) store<u8>(place, load<u8>(place - 1));
      store<u8>(place, grey);
    }
  }
  return load<u8>(SORTED_WINDOW, MEDIAN_INDEX);
}

function isMedianAround(centre: usize, median: u8): bool {
  let darker = 0;
  let lighter = 0;
  for (let neighbour: usize = 0; neighbour < 9; neighbour++) {
    const grey = load<u8>(centre - MARGIN + (neighbour / 3) * WIDTH + (neighbour % 3));
    darker += <i32>(grey < median);
    lighter += <i32>(grey > median);
  }
  return darker <= MEDIAN_INDEX && lighter <= MEDIAN_INDEX;
}

export function prepare(n: i32, seed: i32): void {
  startJob(n, seed);
  pixels = n;
  filtered = allocate(n, 1);
  source = allocate(n + 2 * <i32>MARGIN, 1) + MARGIN;
  memory.fill(source - MARGIN, 0, MARGIN);
  memory.fill(source + pixels, 0, MARGIN);
  openInput();
  for (let index: usize = 0; index < pixels; index++) {
    const grey = nextInteger(256);
    assert(<u32>grey < 256, "a pixel of the input is outside 0 to 255");
    store<u8>(source + index, grey);
  }
}

export function run(): void {
  for (let index: usize = 0; index < pixels; index++) store<u8>(filtered + index, medianAround(source + index));
}

export function result(): i32 {
  let checksum: u32 = 0;
  for (let index: usize = 0; index < pixels; index++) {
    const median = load<u8>(filtered + index);
    assert(isMedianAround(source + index, median), "a pixel is not the median of its neighbourhood");
    checksum = mix(checksum, median);
  }
  answer(filtered, <i32>pixels);
  return checksum;
}
