/* Makes a C or C++ program a workload for rmtp. Define the three functions below, and end main with rmtp_offer_job().
 *
 *     mipsel-linux-gnu-gcc -O2 -static -I include job.c -o job
 *     rmtp wcet ./job
 */
#ifndef RMTP_H
#define RMTP_H

#ifdef __cplusplus
extern "C" {
#endif

/* Builds an input of size n, from the mailbox data if there is any. Not timed. */
__attribute__((used)) void rmtp_prepare(int n, int seed);

/* The job. Only this is timed. */
__attribute__((used)) void rmtp_run(void);

/* Checks the job, and gives a value such as a checksum. Not timed. Report a failed check with assert or abort. */
__attribute__((used)) int rmtp_result(void);

static inline int rmtp_host_call(int number, const void *address, int length) {
  register int v0 __asm__("$2") = number;
  register const void *a0 __asm__("$4") = address;
  register int a1 __asm__("$5") = length;
  __asm__ __volatile__("syscall" : "+r"(v0) : "r"(a0), "r"(a1) : "$7", "memory");
  return v0;
}

/* The size of the mailbox data that came with this job; 0 if there is none. */
static inline int rmtp_input_bytes(void) { return rmtp_host_call(7001, 0, 0); }

/* Copies the mailbox data, or as much as fits, and gives the number of bytes copied. */
static inline int rmtp_read_input(void *buffer, int capacity) { return rmtp_host_call(7002, buffer, capacity); }

/* Appends to the job's output. */
static inline void rmtp_write_output(const void *bytes, int length) { rmtp_host_call(7003, bytes, length); }

/* The value of the task's reads[index] at the job's release; 0 if the job has no such input. */
static inline double rmtp_read_signal(int index) {
  static double values[1000]; /* the most that a task may read */
  int length = 8 * (index + 1);
  return index >= 0 && index < 1000 && rmtp_read_input(values, length) == length ? values[index] : 0;
}

/* Gives the next of the task's writes its value. Call it once for each, in order. */
static inline void rmtp_write_signal(double value) { rmtp_write_output(&value, sizeof value); }

/* Ends start-up. From here on rmtp calls the three functions, once for each job. */
__attribute__((noreturn)) static inline void rmtp_offer_job(void) {
  /* The note tells rmtp where they are, also in a stripped file. */
  __asm__ __volatile__(".pushsection .note.rmtp, \"a\", @note\n"
                       ".balign 4\n"
                       ".word 5, 12, 1\n"
                       ".asciz \"rmtp\"\n"
                       ".balign 4\n"
                       ".word rmtp_prepare, rmtp_run, rmtp_result\n"
                       ".popsection");
  rmtp_host_call(7000, 0, 0);
  __builtin_trap();
}

/* For a job with nothing to set up, prepare or check: write RMTP_JOB { ... }, and no other function. */
#define RMTP_JOB                                              \
  void rmtp_prepare(int n, int seed) { (void)n, (void)seed; } \
  int rmtp_result(void) { return 0; }                         \
  int main(void) { rmtp_offer_job(); }                        \
  void rmtp_run(void)

#ifdef __cplusplus
}
#endif

#endif
