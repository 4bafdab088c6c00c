/* Euclid's algorithm and Newton's square root: both dividers, in short loops. */
#include "harness.h"

static u32 round_of_work(void) {
  u32 sum = 0;
  for (int pair = 0; pair < 1000; pair++) {
    u32 a = next_random() >> 16, b = next_random() >> 20;
    double square = (int)a + 1, root = 100;
    while (b) {
      u32 remainder = a % b;
      a = b;
      b = remainder;
    }
    for (int step = 0; step < 4; step++) root = (root + square / root) * 0.5;
    for (int step = 0; step < 30; step++) sum += next_random() >> 28;
    sum += a + (int)root;
  }
  return sum;
}
