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
