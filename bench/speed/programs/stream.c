/* Sums and copies arrays that are larger than the cache, and then sieves one. */
#include "harness.h"

enum { COUNT = 16384 };
static u32 first[COUNT], second[COUNT], third[COUNT];

static u32 round_of_work(void) {
  u32 step = next_random(), sum = 0;
  for (int at = 0; at < COUNT; at++) first[at] = at * step;
  for (int at = 0; at < COUNT; at++) third[at] = first[at] + 3 * second[at];
  for (int at = 0; at < COUNT; at++) second[at] = third[at] >> 1;
  for (int stride = 2; stride < 24; stride++)
    for (int at = stride; at < COUNT; at += stride) first[at] = 0;
  for (int at = 0; at < COUNT; at++) sum += first[at] ^ second[at];
  return sum;
}
