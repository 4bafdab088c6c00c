"""An inverted pendulum as a plant for `rmtp hil`, on standard input and output. From the package's folder:

    rmtp hil examples/hil/pendulum.json --policy mc,dmc,guarded --plot pendulum.svg -- python3 examples/hil/pendulum.py

Gusts push the pendulum. The lo-task "control" gets its angle and speed, and answers with a torque, which the motor
holds from the job's finishing cycle until the next answer. The hi-task "sort" gets sensor readings, at times in bursts.
"""

import base64
import json
import math
import random
import struct
import sys

GRAVITY_OVER_LENGTH = 9.81 / 0.2  # 1/s^2
STOP_ANGLE = math.radians(45)  # the rod falls no further
GUST_SECONDS = 0.05
GUST_TORQUE = 4.0  # standard deviation; torques are given as the rad/s^2 that they cause
STEP_SECONDS = 0.0005
USUAL_READINGS = 300
BURST_CHANCE = 0.25


class Pendulum:
    def __init__(self, seed):
        self.angle = self.speed = self.torque = self.gust = 0.0
        self.steps = 0
        self.gusts = random.Random(seed)

    def move_to(self, seconds):
        while (self.steps + 1) * STEP_SECONDS <= seconds:
            if self.steps % round(GUST_SECONDS / STEP_SECONDS) == 0:
                self.gust = self.gusts.gauss(0, GUST_TORQUE)
            self.speed += (GRAVITY_OVER_LENGTH * math.sin(self.angle) + self.torque + self.gust) * STEP_SECONDS
            self.angle += self.speed * STEP_SECONDS
            if abs(self.angle) > STOP_ANGLE:
                self.angle, self.speed = math.copysign(STOP_ANGLE, self.angle), 0.0
            self.steps += 1


def send(**message):
    print(json.dumps(message), flush=True)


def send_input(task, data, **fields):
    send(type="input", task=task, data=base64.b64encode(data).decode(), **fields)


def main():
    hello = json.loads(sys.stdin.readline())
    send(type="hello", protocol=1, encoding="base64")
    pendulum = Pendulum(hello["seed"])
    sensor = random.Random(hello["seed"] + 1)
    burst_readings = next(task["hiLimit"] for task in hello["tasks"] if task["name"] == "sort")

    for line in sys.stdin:
        message = json.loads(line)
        if message["type"] == "output" and message["task"] == "control" and message["data"]:
            pendulum.move_to(message["cycle"] / hello["clockHz"])
            (pendulum.torque,) = struct.unpack("<d", base64.b64decode(message["data"]))
        elif message["type"] == "tick":
            pendulum.move_to(message["tick"] * hello["tickSeconds"])
            send(type="sample", signal="angle (degrees)", value=math.degrees(pendulum.angle))
            for release in message["releases"]:
                if release["task"] == "control":
                    send_input("control", struct.pack("<2d", pendulum.angle, pendulum.speed))
                elif release["task"] == "sort":
                    n = burst_readings if sensor.random() < BURST_CHANCE else USUAL_READINGS
                    readings = " ".join(f"{sensor.randrange(100_000):05}" for _ in range(n))
                    send_input("sort", readings.encode(), n=n)
            send(type="advance", ticks=1000)


if __name__ == "__main__":
    main()
