import { spawn, spawnSync } from "node:child_process";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { hostname } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { scratchFolder } from "../../helpers/cli";
import { needTools } from "../../helpers/needs";

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

function configuration(folder, [controllerPort, nodePort]) {
  return `ClusterName=rmtp
SlurmctldHost=${hostname().split(".")[0]}(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmUser=root
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=node NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=node Default=YES State=UP
`;
}

/** Starts a one-node Slurm for the current test. Gives the environment that reaches it, and its ports. */
export async function startSlurm(context, moreConfiguration = "") {
  needTools(context, "slurmctld", "slurmd", "sbatch", "sinfo", "scancel");
  context.skip(process.getuid() !== 0, "Slurm's daemons need root");
  // The daemons ask for no credentials, and listen on the address of the host's name.
  const { address } = await lookup(hostname(), { family: 4 });
  context.skip(!address.startsWith("127."), "the host's name is not a loopback address");

  const folder = scratchFolder();
  const ports = await freePorts(2);
  for (const name of ["state", "spool"]) mkdirSync(join(folder, name));
  const env = { ...process.env, SLURM_CONF: join(folder, "slurm.conf") };
  writeFileSync(env.SLURM_CONF, `${configuration(folder, ports)}${moreConfiguration}\n`);
  const daemons = [
    spawn("slurmctld", ["-D"], { env, stdio: "ignore" }),
    spawn("slurmd", ["-D", "-N", "node"], { env, stdio: "ignore" }),
  ];
  const exits = daemons.map((daemon) => once(daemon, "exit"));
  onTestFinished(async () => {
    spawnSync("scancel", ["--partition=main"], { env, timeout: 5000 });
    for (const daemon of daemons) daemon.kill("SIGKILL");
    await Promise.all(exits);
  });
  const nodeState = () => spawnSync("sinfo", ["--noheader", "--format=%t"], { env, encoding: "utf8" }).stdout.trim();
  await vi.waitFor(() => expect(nodeState()).toBe("idle"), { timeout: 60_000, interval: 300 });
  return { env, ports };
}
