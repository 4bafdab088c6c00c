/** The machine description: every timing parameter of the emulated processor, with its standing. */

export interface Parameter {
  readonly value: number;
  readonly min: number;
  readonly max: number;
  readonly standing: "published" | "assumed";
  readonly meaning: string;
  readonly powerOfTwo?: boolean;
}

function published(value: number, min: number, max: number, meaning: string): Parameter {
  return { value, min, max, standing: "published", meaning };
}

function assumed(value: number, min: number, max: number, meaning: string): Parameter {
  return { value, min, max, standing: "assumed", meaning };
}

function powerOfTwo(parameter: Parameter): Parameter {
  return { ...parameter, powerOfTwo: true };
}

export const PARAMETERS = {
  hardwareThreads: published(8, 2, 16, "hardware threads; thread 0 is the kernel's"),
  contextCacheEntries: published(32, 1, 1024, "contexts held on the chip beside the running ones"),
  contextSwapCycles: published(4, 1, 1000, "swap with a context in the context cache"),
  tickCycles: published(250_000, 1000, 100_000_000, "cycles of a tick that are left for tasks"),
  kernelBudgetCycles: assumed(12_500, 0, 100_000_000, "added to tickCycles to give the timer period"),
  clockHz: assumed(100_000_000, 1000, 10_000_000_000, "turns cycles into seconds, nothing else"),
  priorityLevels: assumed(256, 2, 256, "thread priorities; the higher number wins"),
  fetchWidth: assumed(8, 2, 16, "instructions fetched in a cycle, from one thread"),
  issueWidth: assumed(4, 1, 7, "instructions issued in a cycle, over all threads"),
  commitWidth: assumed(4, 1, 16, "instructions that a thread commits in a cycle"),
  windowEntries: assumed(16, 4, 64, "instructions that a thread has between dispatch and commit"),
  frontEndCycles: assumed(4, 1, 20, "from fetch to the earliest issue"),
  predictorEntries: powerOfTwo(assumed(512, 1, 4096, "two-bit branch counters of each thread")),
  aluUnits: assumed(4, 1, 7, "integer units, which also multiply"),
  dividerUnits: assumed(1, 1, 7, "integer dividers, not pipelined"),
  fpuUnits: assumed(2, 1, 7, "floating-point units"),
  fpDividerUnits: assumed(1, 1, 7, "floating-point dividers, not pipelined"),
  branchUnits: assumed(2, 1, 7, "branch units"),
  loadStoreUnits: assumed(1, 1, 7, "ports of the data cache"),
  loadLatencyCycles: assumed(2, 1, 20, "load that hits the cache"),
  multiplyLatencyCycles: assumed(3, 1, 100, "integer multiply"),
  divideLatencyCycles: assumed(16, 1, 100, "integer divide"),
  fpLatencyCycles: assumed(4, 1, 100, "floating-point add, multiply, compare or convert"),
  fpDivideLatencyCycles: assumed(20, 1, 100, "floating-point divide or square root"),
  instructionCacheBytes: powerOfTwo(assumed(32_768, 1024, 4_194_304, "instruction cache, shared by all threads")),
  dataCacheBytes: powerOfTwo(assumed(32_768, 1024, 4_194_304, "write-back data cache, shared by all threads")),
  cacheWays: powerOfTwo(assumed(8, 1, 32, "ways of both caches")),
  cacheLineBytes: powerOfTwo(assumed(32, 16, 256, "line of both caches")),
  memoryLatencyCycles: assumed(30, 0, 1000, "SDRAM's wait before a line starts to arrive"),
  busBytesPerCycle: powerOfTwo(assumed(4, 1, 256, "width of the memory bus")),
} as const;

export type Machine = { readonly [Name in keyof typeof PARAMETERS]: number };

export const DEFAULT_MACHINE: Machine = Object.freeze(
  Object.fromEntries(Object.entries(PARAMETERS).map(([name, parameter]) => [name, parameter.value])) as Machine,
);

/** Cycles for which one cache line holds the memory bus. */
export function lineTransferCycles(machine: Machine): number {
  return Math.ceil(machine.cacheLineBytes / machine.busBytesPerCycle);
}

export function timerPeriodCycles(machine: Machine): number {
  return machine.tickCycles + machine.kernelBudgetCycles;
}

/** The first parameter that no machine can have, with the cause and the remedy. */
export function findImpossibleParameter(machine: Machine): { name: keyof Machine; problem: string } | undefined {
  const setBytes = machine.cacheWays * machine.cacheLineBytes;
  for (const name of Object.keys(PARAMETERS) as (keyof Machine)[]) {
    const { min, max, powerOfTwo } = PARAMETERS[name];
    const value = machine[name];
    if (!Number.isInteger(value) || value < min || value > max) {
      return { name, problem: `${value} is not allowed; give a whole number from ${min} to ${max}` };
    }
    if (powerOfTwo && !Number.isInteger(Math.log2(value))) {
      return { name, problem: `${value} is not a power of two; give one from ${min} to ${max}` };
    }
    if ((name === "instructionCacheBytes" || name === "dataCacheBytes") && value < setBytes) {
      return { name, problem: `${value} holds no set of cacheWays x cacheLineBytes; give at least ${setBytes}` };
    }
  }
  return undefined;
}
