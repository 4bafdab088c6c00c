/* A product of two 48 by 48 matrices of doubles. */
#include "harness.h"

enum { SIZE = 48 };
static double left[SIZE][SIZE], right[SIZE][SIZE], product[SIZE][SIZE];

static u32 round_of_work(void) {
  for (int row = 0; row < SIZE; row++)
    for (int column = 0; column < SIZE; column++) {
      left[row][column] = (int)(next_random() & 255) * 0.1;
      right[row][column] = (int)(next_random() & 255) * 0.3;
    }
  for (int row = 0; row < SIZE; row++)
    for (int column = 0; column < SIZE; column++) {
      double sum = 0;
      for (int at = 0; at < SIZE; at++) sum += left[row][at] * right[at][column];
      product[row][column] = sum;
    }
  return (int)product[next_random() % SIZE][next_random() % SIZE];
}
