/* A little stack machine and a recursive function: indirect jumps, calls and returns. */
#include "harness.h"

static unsigned char bytecode[512];
static u32 stack[16];

__attribute__((noinline)) static u32 paths(u32 down, u32 across) {
  return down && across ? paths(down - 1, across) + paths(down, across - 1) : 1;
}

static u32 round_of_work(void) {
  u32 top = 0, value = 1;
  for (u32 at = 0; at < sizeof bytecode; at++) bytecode[at] = next_random() & 7;
  for (int pass = 0; pass < 40; pass++)
    for (u32 at = 0; at < sizeof bytecode; at++) switch (bytecode[at]) {
      case 0: stack[++top & 15] = value; break;
      case 1: value += stack[top-- & 15]; break;
      case 2: value *= stack[top & 15] | 1; break;
      case 3: value ^= value >> 7; break;
      case 4: if (value & 8) at++; break;
      case 5: stack[top & 15] -= value; break;
      case 6: value += paths(2, value & 3); break;
      default: value += at;
    }
  return value;
}
