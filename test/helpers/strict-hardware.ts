import { NO_REQUESTS } from "#emulator/devices/release-port";
import { configureKernel } from "#runtime/scheduling/configure";
import { EventDecoder } from "#runtime/scheduling/events";
import { instantiateKernel } from "#runtime/scheduling/native";
import { loadPolicy, POLICY_NAMES } from "#runtime/scheduling/policies";
import { Tally } from "#runtime/scheduling/tally";
import { inputStream } from "#tasksets/inputs";
import { traceOf } from "./kernel";

const [UNFINISHED, FINISHED] = [0, 1];
export const TRAPPED = 2;
export const MODULES = {};
for (const name of POLICY_NAMES) MODULES[name] = new WebAssembly.Module((await loadPolicy(name)).wasm);

function check(condition, rule) {
  if (!condition) throw new Error(`the kernel broke a rule: ${rule}`);
}

/**
 * Runs the kernel on hardware that checks every rule. `jobOf(task, job)` says after how many ticks a job halts and
 * how; with `isLate` it halts only as the kernel stops it, which is after the kernel last looked.
 */
export function runOnStrictHardware(policy, taskSet, ticks, jobOf, { tickCycles = 1, timerStep = 1 } = {}) {
  const inputs = taskSet.tasks.map((task, index) => inputStream(task, 1, index));
  const threads = Array.from({ length: taskSet.workers + 1 }, () => ({ context: 0, isRunning: false, priority: 0 }));
  const jobs = [];
  const events = [];
  const ran = [];
  const sinks = [
    new Tally(taskSet, ticks),
    new EventDecoder(taskSet, 1, (event) => event.kind === "phase" || events.push(event)),
  ];
  const halt = (thread, isStopping) => {
    const job = jobs[thread.context];
    if (!thread.isRunning || job.ticks > 0 || (job.isLate && !isStopping)) return;
    job.state = job.outcome ?? FINISHED;
    thread.isRunning = false;
  };
  let tick = -1;
  const { call } = instantiateKernel(policy, MODULES[policy], {
    waitTick() {
      if (tick >= 0) ran.push(threads.slice(1).map((thread) => ({ ...thread })));
      for (const thread of threads.filter(({ isRunning }) => isRunning)) {
        jobs[thread.context].ticks--;
        halt(thread, false);
      }
      tick += timerStep;
      return tick;
    },
    waitLead: (cycles) => check(cycles > 0, "wake before the timer"),
    fillCode: () => check(false, "load code only at boot"),
    ...NO_REQUESTS,
    inputSize: (context) => inputs[context - 1](),
    resetContext(context) {
      check(!threads.some((thread) => thread.isRunning && thread.context === context), "reset only when stopped");
      const number = (jobs[context]?.number ?? -1) + 1;
      jobs[context] = { number, state: UNFINISHED, ...jobOf(context - 1, number) };
    },
    swapThread(thread, context) {
      check(!threads[thread].isRunning, "swap only a stopped thread");
      check(!threads.some((other) => other.context === context), "a context is on one thread");
      threads[thread].context = context;
    },
    runThread(thread) {
      check(thread > 0 && jobs[threads[thread].context].state === UNFINISHED, "run only an unfinished job");
      threads[thread].isRunning = true;
    },
    stopThread(thread) {
      halt(threads[thread], true);
      threads[thread].isRunning = false;
    },
    contextState: (context) => jobs[context].state,
    setPriority: (thread, priority) => Object.assign(threads[thread], { priority }),
    setTargetIpc: (thread, ipc) => Object.assign(threads[thread], { ipc }),
    emit(header, value) {
      for (const sink of sinks) sink.accept(header, value);
      const { kind, task } = events.at(-1) ?? {};
      const isLost = kind === "drop" || kind === "miss" || kind === "exceed";
      check(!isLost || header >>> 8 !== task || jobs[task + 1].state === UNFINISHED, "a halted job is not lost");
    },
  });
  configureKernel(call, taskSet, { tickCycles, isIdeal: false });
  call("run", ticks);
  check(!threads.some(({ isRunning }) => isRunning), "all threads stop at the end");
  return { ...sinks[0].counts, ...traceOf(events), ran };
}
