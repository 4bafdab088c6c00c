import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { packagePath } from "#support/package-path";
import { expectRefusal, rmtp, rmtpJson, scratchFolder } from "../../helpers/cli";
import { needTools } from "../../helpers/needs";

const TASK_SET = packagePath("examples/hil/pendulum.json");
const PLANT = packagePath("examples/hil/pendulum.py");

function runExample(args) {
  const { status, stdout, stderr } = rmtp(["hil", TASK_SET, "--json", "--timeout", "60", ...args]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Puts `command` on the far end of a pseudo-terminal, and gives the path of the near end. */
async function behindSerialLine(command) {
  const device = join(scratchFolder(), "tty");
  const socat = spawn("socat", [`pty,rawer,link=${device}`, `exec:${command},pty,rawer`], { stdio: "ignore" });
  onTestFinished(() => void socat.kill());
  await once(socat, "spawn");
  await vi.waitUntil(() => existsSync(device), { timeout: 30_000 });
  return device;
}

test("the pendulum is held best under guarded", (context) => {
  needTools(context, "python3");
  const plot = join(scratchFolder(), "pendulum.svg");
  const { runs } = runExample([
    "--policy",
    "mc,dmc,guarded",
    "--ticks",
    "1000",
    "--plot",
    plot,
    "--",
    "python3",
    PLANT,
  ]);
  const [mc, dmc, guarded] = runs.map(({ signals }) => signals[0].rms);
  expect(guarded).toBeLessThan(1);
  expect(dmc).toBeGreaterThan(guarded);
  expect(mc).toBeGreaterThan(guarded);
  expect(runs.map(({ hi }) => hi.missed)).toEqual([0, 0, 0]);
  expect(readFileSync(plot, "utf8")).toMatch(/>mc<.*>dmc<.*>guarded</s);
});

test("a plant on a serial line gives the same run as on standard streams", async (context) => {
  needTools(context, "python3", "socat");
  const args = ["--ticks", "200"];
  const overSerial = runExample([...args, "--serial", await behindSerialLine(`python3 ${PLANT}`)]);
  expect(overSerial.inputs.supplied).toBe(Math.ceil(200 / 6) + Math.ceil(200 / 60));
  expect(runExample([...args, "--", "python3", PLANT])).toEqual(overSerial);
});

test("a serial device that is absent, or goes away, is an error", async (context) => {
  needTools(context, "socat");
  const args = ["hil", TASK_SET, "--timeout", "60", "--serial"];
  expectRefusal([...args, join(scratchFolder(), "absent")], /absent: cannot be opened/);
  expectRefusal([...args, await behindSerialLine("sed -n q")], /plant: disconnected/);
});

test("the manual's controller in C fills the tank", (context) => {
  needTools(context, "python3", "mipsel-linux-gnu-gcc");
  const cwd = scratchFolder();
  cpSync(packagePath("examples/hil/tank"), cwd, { recursive: true });
  execFileSync(
    "mipsel-linux-gnu-gcc",
    ["-O2", "-static", "-Wall", "-Werror", "-I", packagePath("include"), "pi.c", "-o", "pi"],
    { cwd },
  );
  writeFileSync(join(cwd, "c.json"), readFileSync(join(cwd, "tank.json"), "utf8").replace("pi.ts", "pi"));
  const { signals } = rmtpJson(["hil", "c.json", "--ticks", "2000", "--timeout", "60", "--", "python3", "tank.py"], {
    cwd,
  });
  expect(signals[0]).toMatchObject({ name: "level", min: 0, last: expect.closeTo(1, 1) });
});
