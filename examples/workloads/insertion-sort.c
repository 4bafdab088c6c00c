/* A workload in C. From the package's folder:
 *
 *     mipsel-linux-gnu-gcc -O2 -static -I include examples/workloads/insertion-sort.c -o insertion-sort
 *     rmtp wcet ./insertion-sort
 */
#include <assert.h>
#include <rmtp.h>
#include <stdlib.h>

static int *values;
static int count;

void rmtp_prepare(int n, int seed) {
  count = n;
  values = realloc(values, (n + 1) * sizeof *values);
  assert(values != NULL);
  srand(seed);
  for (int index = 0; index < n; index++) values[index] = rand();
}

void rmtp_run(void) {
  for (int next = 1; next < count; next++) {
    int value = values[next];
    int hole = next;
    for (; hole > 0 && values[hole - 1] > value; hole--) values[hole] = values[hole - 1];
    values[hole] = value;
  }
}

/* The median. */
int rmtp_result(void) {
  for (int index = 1; index < count; index++) assert(values[index - 1] <= values[index]);
  return count == 0 ? 0 : values[count / 2];
}

int main(void) { rmtp_offer_job(); }
