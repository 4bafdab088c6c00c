/** The pendulum's controller. In: angle and angular speed, as two doubles. Out: the motor's torque, as one. */
import { readInput, writeOutput } from "rmtp";

const ANGLE_GAIN: f64 = 420;
const SPEED_GAIN: f64 = 28;
const MAX_TORQUE: f64 = 80;

const sensors = memory.data(16);
const actuator = memory.data(8);
let hasReading = false;

export function prepare(_n: i32, _seed: i32): void {
  hasReading = readInput(sensors, 16) === 16;
}

export function run(): void {
  const torque = -ANGLE_GAIN * load<f64>(sensors) - SPEED_GAIN * load<f64>(sensors, 8);
  store<f64>(actuator, max(-MAX_TORQUE, min(MAX_TORQUE, torque)));
}

/** With no reading, as when a paced plant is late, there is no output and the motor keeps its torque. */
export function result(): i32 {
  if (hasReading) writeOutput(actuator, 8);
  return <i32>hasReading;
}
