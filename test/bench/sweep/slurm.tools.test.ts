import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectRefusal, rmtpJson, scratchFolder } from "../../helpers/cli";
import { startSlurm } from "./slurm-cluster";

const LISTENING = "0A";

/** The addresses on which the ports listen, as the kernel lists them: in hexadecimal, the first byte last. */
function listeningAddresses(ports) {
  return ["/proc/net/tcp", "/proc/net/tcp6"]
    .filter(existsSync)
    .flatMap((table) => readFileSync(table, "utf8").trim().split("\n").slice(1))
    .map((line) => line.trim().split(/[\s:]+/))
    .filter(([, , port, , , state]) => state === LISTENING && ports.includes(Number.parseInt(port, 16)))
    .map(([, address]) => address);
}

test("a sweep as a Slurm job array equals the local one", async (context) => {
  const { env, ports } = await startSlurm(context);
  expect(listeningAddresses(ports)).toEqual(ports.map(() => expect.stringMatching(/^.{6}7F$/)));
  const cwd = scratchFolder();
  const options = { cwd, env: { ...env, XDG_CACHE_HOME: cwd } };
  const settings = ["--policies", "dmc,guarded", "--utilizations", "90:100:5", "--sets", "7", "--input-mean", "500"];
  const out = "it's 100% $done";
  const submit = ["submit", ...settings, "--shards", "3", "--out", out];

  rmtpJson([...submit, "--wait"], options);
  expect(readFileSync(join(cwd, out, "merge.log"), "utf8")).toContain("report.html");
  const merged = JSON.parse(readFileSync(join(cwd, out, "sweep.json"), "utf8"));
  expect(merged).toEqual(rmtpJson(["sweep", ...settings], options));

  expectRefusal([...submit, "--seed", "2"], /other settings/, options);
  expectRefusal([...submit, "--", "--partition=absent"], /sbatch: refused the job .*partition/, options);
});

test("a cluster's limit on arrays, and options meant for the array alone, are coped with", async (context) => {
  const { env } = await startSlurm(context, "MaxArraySize=3");
  const options = { cwd: scratchFolder(), env };
  const submit = (out, ...rest) => [
    "submit",
    "--utilizations",
    "90",
    "--sets",
    "5",
    "--ticks",
    "50",
    "--shards",
    "5",
    "--out",
    out,
    ...rest,
  ];

  const { rows } = rmtpJson(submit("five", "--wait", "--", "--array=1-2%1", "--quiet", "--exclusive"), options);
  expect(rows[0].sets).toBe(5);

  const { sweepJob, mergeJob } = rmtpJson(submit("held", "--", "--hold", "-a", "1-2"), options);
  const queue = spawnSync("squeue", ["--noheader", "--format=%i", `--jobs=${mergeJob}`], { env, encoding: "utf8" });
  expect(queue.stdout.trim()).toBe(mergeJob);
  expectRefusal(submit("held"), new RegExp(`already submitted, as job ${sweepJob}`), options);
});
