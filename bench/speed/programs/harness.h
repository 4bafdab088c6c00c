/* A freestanding benchmark: runs `round` ROUNDS times and prints the sum of its results. */
typedef unsigned int u32;

static u32 round_of_work(void);

static u32 random_state = 1;

static inline u32 next_random(void) {
  random_state ^= random_state << 13;
  random_state ^= random_state >> 17;
  random_state ^= random_state << 5;
  return random_state;
}

static void system_call(long number, long a, long b, long c) {
  register long v0 __asm__("$2") = number, a0 __asm__("$4") = a, a1 __asm__("$5") = b, a2 __asm__("$6") = c;
  __asm__ volatile("syscall" : "+r"(v0) : "r"(a0), "r"(a1), "r"(a2) : "$7", "memory");
}

void __start(void) {
  u32 sum = 0;
  for (int round = 0; round < ROUNDS; round++) sum = sum * 31 + round_of_work();
  char line[9];
  for (int digit = 0; digit < 8; digit++) line[digit] = "0123456789abcdef"[sum >> (28 - 4 * digit) & 15];
  line[8] = '\n';
  system_call(4004, 1, (long)line, sizeof line);
  system_call(4001, 0, 0, 0);
}
