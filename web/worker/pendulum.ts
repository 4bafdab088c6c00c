/** The plant of examples/hil/pendulum.py: an inverted pendulum in gusts. Torques are the rad/s² that they cause. */
import { Random } from "#support/random";

const GRAVITY_OVER_LENGTH = 9.81 / 0.2;
/** The rod falls no further. */
const STOP_RADIANS = Math.PI / 4;
const STEP_SECONDS = 0.0005;
const STEPS_OF_A_GUST = 100;
/** Their standard deviation. */
const GUST_TORQUE = 4;

export class Pendulum {
  radians = 0;
  radiansPerSecond = 0;
  /** The motor's. It holds until the controller answers again. */
  torque = 0;
  private gust = 0;
  private steps = 0;
  private readonly gusts: Random;

  constructor(seed: number) {
    this.gusts = new Random(seed);
  }

  moveTo(seconds: number): void {
    for (; (this.steps + 1) * STEP_SECONDS <= seconds; this.steps++) {
      if (this.steps % STEPS_OF_A_GUST === 0) this.gust = this.gusts.normal(0, GUST_TORQUE);
      this.radiansPerSecond += (GRAVITY_OVER_LENGTH * Math.sin(this.radians) + this.torque + this.gust) * STEP_SECONDS;
      this.radians += this.radiansPerSecond * STEP_SECONDS;
      if (Math.abs(this.radians) <= STOP_RADIANS) continue;
      this.radians = Math.sign(this.radians) * STOP_RADIANS;
      this.radiansPerSecond = 0;
    }
  }
}
