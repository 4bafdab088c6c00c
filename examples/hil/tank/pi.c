#include "rmtp.h"

static double integral;
RMTP_JOB {
  double error = 1 - rmtp_read_signal(0);
  integral += 0.05 * error;
  rmtp_write_signal(4 * error + integral);
}
