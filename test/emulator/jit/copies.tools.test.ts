import { expect, test } from "vitest";
import { runCapturing, withCProgram } from "#bench/speed/c-programs";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { loadProgram } from "#toolchain/load";
import { needTools } from "../../helpers/needs";

// Copies that walk down the same column want the same sets of the cache, until the pipeline has pushed them apart.
test.for([30, 80])(
  "seven long products of matrices read within 10% with a memory latency of %i",
  async (latency, context) => {
    needTools(context, "mipsel-linux-gnu-gcc");
    const program = await withCProgram("matrix", 20, loadProgram);
    const machine = { ...DEFAULT_MACHINE, memoryLatencyCycles: latency };
    const [detailed, fast] = ["detailed", "fast"].map(
      (engine) => runCapturing(program, { engine, machine, threads: 7 }).cycles,
    );
    expect(detailed).toBeGreaterThan(30_000_000);
    expect(Math.abs(fast / detailed - 1)).toBeLessThan(0.1);
  },
);
