/* A DC motor under a changing load, as an FMI 3.0 co-simulation FMU. build.sh packs it with modelDescription.xml.
 * It has only the functions that rmtp calls, and spells out their types so that it needs no headers of the standard. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

enum { OK = 0, ERROR = 3 };
/* The value references. */
enum { TIME, VOLTAGE, SPEED, SETPOINT, SPEED_ERROR, LOAD, READINGS };

static const double RESISTANCE_OHMS = 1, INDUCTANCE_HENRIES = 0.002;
static const double MOTOR_CONSTANT = 0.05; /* N m / A, and V s / rad */
static const double INERTIA = 5e-4;        /* kg m^2 */
static const double MAX_STEP_SECONDS = 1e-4;
static const double LOAD_HERTZ = 0.7, RAMP_SECONDS = 1, TOP_SPEED = 100;
static const double BURST_SECONDS = 0.15, BURST_CHANCE = 0.25;
static const int USUAL_READINGS = 300, BURST_READINGS = 6000;

typedef struct {
  double seconds, volts, amperes, speed, load;
} Motor;

static double setpoint(const Motor *motor) { return TOP_SPEED * fmin(1, motor->seconds / RAMP_SECONDS); }

/* Depends on the time alone, so every policy meets the same bursts. */
static int readings(const Motor *motor) {
  uint32_t hash = (uint32_t)(motor->seconds / BURST_SECONDS + 1) * 2654435761u;
  hash = (hash ^ hash >> 15) * 2654435761u;
  return hash < BURST_CHANCE * UINT32_MAX ? BURST_READINGS : USUAL_READINGS;
}

int fmi3DoStep(Motor *motor, double from, double length, bool final, bool *event, bool *end, bool *early, double *reached) {
  int steps = (int)ceil(length / MAX_STEP_SECONDS);
  double step = length / steps;
  for (int i = 0; i < steps; i++) {
    double load = motor->load * sin(2 * M_PI * LOAD_HERTZ * (from + i * step));
    double drive = motor->volts - RESISTANCE_OHMS * motor->amperes - MOTOR_CONSTANT * motor->speed;
    motor->amperes += step * drive / INDUCTANCE_HENRIES;
    motor->speed += step * (MOTOR_CONSTANT * motor->amperes - load) / INERTIA;
  }
  *event = *end = *early = false;
  *reached = motor->seconds = from + length;
  return OK;
}

int fmi3GetFloat64(Motor *motor, const uint32_t *references, size_t count, double *values, size_t value_count) {
  double all[] = {motor->seconds, motor->volts, motor->speed, setpoint(motor), setpoint(motor) - motor->speed, motor->load};
  for (size_t i = 0; i < count; i++) {
    if (references[i] > LOAD) return ERROR;
    values[i] = all[references[i]];
  }
  return OK;
}

int fmi3SetFloat64(Motor *motor, const uint32_t *references, size_t count, const double *values, size_t value_count) {
  for (size_t i = 0; i < count; i++) {
    if (references[i] == VOLTAGE) motor->volts = values[i];
    else if (references[i] == LOAD) motor->load = values[i];
    else return ERROR;
  }
  return OK;
}

int fmi3GetInt32(Motor *motor, const uint32_t *references, size_t count, int32_t *values, size_t value_count) {
  for (size_t i = 0; i < count; i++) {
    if (references[i] != READINGS) return ERROR;
    values[i] = readings(motor);
  }
  return OK;
}

Motor *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *resources, bool visible, bool logging,
                                   bool events, bool early, const uint32_t *intermediates, size_t intermediate_count,
                                   void *environment, void *log, void *update) {
  Motor *motor = calloc(1, sizeof *motor);
  if (motor) motor->load = 0.05;
  return motor;
}

int fmi3EnterInitializationMode(Motor *motor, bool has_tolerance, double tolerance, double start, bool has_stop, double stop) {
  motor->seconds = start;
  return OK;
}

int fmi3ExitInitializationMode(Motor *motor) { return OK; }
int fmi3Terminate(Motor *motor) { return OK; }
void fmi3FreeInstance(Motor *motor) { free(motor); }
