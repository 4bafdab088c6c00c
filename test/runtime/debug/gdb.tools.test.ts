import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { runProgram, runTaskSet } from "#bench/index";
import { CLI_PATH, expectRefusal, rmtp } from "../../helpers/cli";
import { scratchFile } from "../../helpers/files";
import { needTools } from "../../helpers/needs";
import { faultyBuilds } from "./faulty";

const build = faultyBuilds();

beforeEach((context) => needTools(context, "mipsel-linux-gnu-gcc", "gdb-multiarch"));

function start(command, args) {
  const child = spawn(command, args);
  const text = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].on("data", (chunk) => {
      text[name] += chunk;
    });
  }
  onTestFinished(() => void child.kill("SIGKILL"));
  const ended = once(child, "close").then(([status]) => ({ status, ...text }));
  const until = async (name, pattern) => {
    while (!pattern.test(text[name])) {
      if (child.exitCode !== null) throw new Error(text.stderr);
      await Promise.race([once(child[name], "data"), ended]);
    }
    return pattern.exec(text[name]);
  };
  return { child, ended, until };
}

async function serve([command, ...args]) {
  const server = start(process.execPath, [CLI_PATH, command, "--gdb", "0", ...args]);
  return { ...server, port: Number((await server.until("stderr", /127\.0\.0\.1:(\d+)/))[1]) };
}

/** Runs the command under a script of GDB's. `log` is what GDB printed. */
async function debug(args, script, { program = build(), meanwhile = async (_gdb) => {} } = {}) {
  const server = await serve(args);
  const commands = scratchFile("commands", `target remote 127.0.0.1:${server.port}\n${script.replace(/; */g, "\n")}\n`);
  const gdb = start("gdb-multiarch", ["-nx", "-batch", program, "-x", commands]);
  await meanwhile(gdb);
  const { stdout, stderr } = await gdb.ended;
  return { log: stdout + stderr, ...(await server.ended) };
}

const printed = (log) => [...log.matchAll(/\$\d+ = (.*)/g)].map(([, value]) => value);

test("breakpoints, watchpoints and steps show the program as it is, and change no count", async () => {
  const args = ["exec", build(), "--json", "--", "-"];
  const { log, stdout, status } = await debug(
    args,
    `tbreak *add; continue; backtrace; print n; print total; monitor cycle; monitor counters
    set $i = 0; while $i++ < 12; printf "at %#010x\\n", $pc; stepi; end
    watch total; continue; continue; delete; rwatch total; continue; delete
    set mipsfpu double; break scale; continue; print x; print $f12; finish; continue`,
  );
  expect(log).toMatch(/#0 +add \(n=.*1\).*main \(/s);
  expect(printed(log)).toEqual(["1", "0", "10", "10", "15"]);
  expect(log).toMatch(/Old value = 1\nNew value = 3.*Old value = 3\nNew value = 6.*Value = 6.*exited with code 03/s);
  expect([status, stdout]).toEqual([3, rmtp(args).stdout]);

  const trace = rmtp(["exec", build(), "--trace", "--", "-"]).stderr.split("\n");
  const first = trace.findIndex((line) => line.includes(" add+0x0 "));
  expect(log).toContain(`cycle ${Number.parseInt(trace[first - 1], 10)}\n`);
  expect(log).toContain(`  instructions ${first}\n`);
  const withoutSlots = trace
    .slice(first)
    .filter((_, at) => !/ {2}[bj]\w+ /.test(trace[first + at - 1].slice(50)) || at === 0);
  expect(log.match(/(?<=^at )\w+/gm)).toEqual(withoutSlots.slice(0, 12).map((line) => /0x\w+/.exec(line)[0]));
});

test("what the debugger changes or calls takes effect", async () => {
  const { log, stdout } = await debug(
    ["exec", build(), "--", "-"],
    "tbreak add; continue; set var total = 100; set $a0 = 11; print fibonacci(7); print total; continue",
  );
  expect(printed(log)).toEqual(["13", "100"]);
  expect(stdout).toContain("120 180 55");
});

test("a fault stops the program where it is, also after Ctrl-C", async () => {
  const { log, status } = await debug(
    ["exec", build(), "--engine", "fast", "--", "l"],
    "tbreak add; continue; echo running\\n; continue; print total > 1; print leaf(1)",
    {
      async meanwhile(gdb) {
        await gdb.until("stdout", /running/);
        await new Promise((resolve) => setTimeout(resolve, 700));
        gdb.child.kill("SIGINT");
        await gdb.until("stdout", /SIGSEGV/);
      },
    },
  );
  expect(log).toMatch(/SIGINT.*\$1 = 1.*SIGSEGV.*peek/s);
  expect(status).toBe(2);
});

test("tasks have their own memory, and stops in a run with pre-emptions change nothing", async () => {
  const task = (name, period, wcet, workload, more) => ({ name, period, wcet, workload, criticality: "hi", ...more });
  const adder = { function: "add", args: ["-"] };
  const path = scratchFile("tasks.json", {
    workers: 2,
    tasks: [
      task("other <1>", 4, 1, build("-O0 -gdwarf-4"), { function: "fibonacci", args: ["-"] }),
      task("often", 2, 1, build(), adder),
      task("seldom", 4, 1, build(), adder),
      task("sorter", 12, 8, "qsort", { inputs: [120] }),
      { name: "filler", period: 12, wcet: 3 },
    ],
  });
  const machine = scratchFile("machine.json", { tickCycles: 20_000 });
  const { log, stdout } = await debug(
    ["run", path, "--policy", "edf", "--ticks", "12", "--machine", machine, "--json"],
    `info threads; break add; set $i = 0; while $i++ < 8; continue; printf "hit %d %d\\n", $_thread, n; stepi; stepi; end
    monitor tick; thread 2; print total; thread 3; print total; thread 5; stepi; stepi; delete; continue`,
  );
  expect(log).toMatch(/"other <1>".*"often".*"seldom".*"sorter".*"filler".*"kernel"/s);
  const hits = (thread) => log.match(new RegExp(`(?<=hit ${thread} )\\d`, "g")).join("");
  expect([hits(2), hits(3)]).toEqual(["12341", "123"]);
  expect(printed(log)).toEqual(["1", "3"]);
  expect(log).toContain("exited normally");
  const options = { policy: "edf", ticks: 12, machine, engine: "detailed" };
  const undisturbed = await runTaskSet(path, options);
  expect(undisturbed.preemptions).toBeGreaterThan(0);
  expect(JSON.parse(stdout)).toEqual(JSON.parse(JSON.stringify(undisturbed)));
});

test("copies in step each stop at a breakpoint", async () => {
  const { log, stdout } = await debug(
    ["exec", build(), "--threads", "4", "--json", "--", "-"],
    "break add; ignore 1 100; continue; info breakpoints",
  );
  expect(log).toContain("already hit 16 times");
  expect(JSON.parse(stdout).copies).toEqual((await runProgram(build(), { args: ["-"], threads: 4 })).copies);
});

test("hil stops in a job, and its plant waits", async () => {
  const path = scratchFile("tasks.json", {
    workers: 1,
    tasks: [{ name: "control", period: 1, wcet: 1, workload: build(), function: "add", args: ["-"] }],
  });
  const messages = [{ type: "hello", protocol: 1 }, ...Array(3).fill({ type: "advance" }), { type: "stop" }];
  const plant = `for (const each of ${JSON.stringify(messages)}) console.log(JSON.stringify(each)); process.stdin.resume()`;
  const { log, status } = await debug(
    ["hil", path, "--policy", "edf", "--", process.execPath, "-e", plant],
    "break add; continue; continue; print n; backtrace; monitor tick; delete; continue",
  );
  expect([status, ...printed(log)]).toEqual([0, "2"]);
  expect(log).toMatch(/in main /);
  expect(log).toMatch(/^tick 1$/m);
  expect(log).toContain("exited normally");
});

test("a client's bad packets are refused, its steps take delay slots along, and the run outlives it", async () => {
  const server = await serve(["exec", build(), "--", "-"]);
  const socket = connect(server.port, "127.0.0.1").setEncoding("latin1");
  const ask = async (packet) => {
    const sum = Buffer.from(packet).reduce((total, byte) => total + byte, 0) % 256;
    socket.write(`$${packet}#${sum.toString(16).padStart(2, "0")}`);
    let reply = "";
    while (!/#..$/.test(reply)) reply += (await once(socket, "data"))[0];
    return /\$(.*)#/.exec(reply)[1];
  };
  socket.write("noise$g#00");
  expect(await once(socket, "data")).toEqual(["-"]);
  for (const packet of ["m0,4", "mzz,4", "M400000,1:00", "p999", "P25=01000000", "Pzz=00000000", "Gabc", "Hg9", "T9"]) {
    expect(await ask(packet), packet).toMatch(/^E/);
  }
  expect(await ask("vUnknown")).toBe("");
  const pcs = [];
  for (let step = 0; step < 3; step++) {
    pcs.push(Buffer.from(await ask("p25"), "hex").readUInt32LE());
    await ask("s");
  }
  // glibc starts with a move, and a branch over its own delay slot.
  expect(pcs.map((pc) => pc - pcs[0])).toEqual([0, 4, 12]);
  socket.destroy();
  expect((await server.ended).status).toBe(3);
});

test("a port that is taken is named", async () => {
  const taken = createServer().listen(0, "127.0.0.1");
  await once(taken, "listening");
  onTestFinished(() => void taken.close());
  expectRefusal(
    ["exec", build(), "--gdb", String(taken.address().port)],
    /--gdb: cannot listen on port \d+ \(EADDRINUSE\)/,
  );
});
