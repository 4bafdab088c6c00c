/* 300 different functions, called in turn: three times as much code as the instruction cache holds. */
#include "harness.h"

static u32 table[256];

#define STEP(k)                                     \
  value = value * (2 * (k) + 1) + (value >> 7);     \
  if (value & 0x700) value ^= table[value >> 24];   \
  else table[(k) & 255] += value;
#define DEFINE(n)                                                \
  static __attribute__((noinline)) u32 function##n(u32 value) {  \
    STEP(n) STEP(n + 1000) STEP(n + 2000) STEP(n + 3000)         \
    return value + n;                                            \
  }
#define CALL(n) value = function##n(value);

#define TEN(each, n) each(n##0) each(n##1) each(n##2) each(n##3) each(n##4) each(n##5) each(n##6) each(n##7) each(n##8) each(n##9)
#define HUNDRED(each, n) \
  TEN(each, n##0) TEN(each, n##1) TEN(each, n##2) TEN(each, n##3) TEN(each, n##4) \
  TEN(each, n##5) TEN(each, n##6) TEN(each, n##7) TEN(each, n##8) TEN(each, n##9)
#define ALL(each) HUNDRED(each, 1) HUNDRED(each, 2) HUNDRED(each, 3)

ALL(DEFINE)

static u32 round_of_work(void) {
  u32 value = next_random();
  for (int turn = 0; turn < 50; turn++) {
    ALL(CALL)
  }
  return value;
}
