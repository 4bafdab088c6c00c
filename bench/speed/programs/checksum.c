/* A table-driven CRC and a multiplicative hash over 2 KB: arithmetic that stays in the cache. */
#include "harness.h"

static u32 table[256];
static unsigned char message[2048];

static u32 round_of_work(void) {
  for (u32 byte = 0; byte < 256; byte++) {
    u32 remainder = byte;
    for (int bit = 0; bit < 8; bit++) remainder = remainder >> 1 ^ (remainder & 1 ? 0xedb88320 : 0);
    table[byte] = remainder;
  }
  for (u32 at = 0; at < sizeof message; at++) message[at] = next_random();
  u32 crc = ~0u, hash = 0;
  for (int pass = 0; pass < 32; pass++)
    for (u32 at = 0; at < sizeof message; at++) {
      crc = table[(crc ^ message[at]) & 255] ^ crc >> 8;
      hash = hash * 16777619 + message[at];
    }
  return crc ^ hash;
}
