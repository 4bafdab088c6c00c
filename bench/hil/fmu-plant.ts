/** An FMU as the plant. It is moved after each tick, through the moments at which that tick's jobs wrote. */
import { Wiring } from "../../runtime/signals/wiring.js";
import { FmuProcess } from "../fmu/fmu-process.js";
import type { Progress, Started, TimedWrite } from "../fmu/messages.js";
import type { Pacer } from "./pacer.js";
import type { Completion, Loop, Plant } from "./plant.js";
import { MAX_OWN_SIGNALS, MAX_SAMPLE, PROTOCOL_VERSION } from "./protocol.js";
import type { Ending, FmuSettings } from "./result.js";
import { tickSeconds } from "./steered-run.js";

export class FmuPlant implements Plant {
  readonly warnings: string[] = [];
  /** What the jobs have written since the FMU was last moved. */
  private readonly writes: TimedWrite[] = [];

  private constructor(
    private readonly fmu: FmuProcess,
    private readonly started: Started,
    private readonly loop: Loop,
  ) {}

  static async open({ file, set, stepSeconds }: FmuSettings, loop: Loop): Promise<FmuPlant> {
    const { run, origin, timeoutMs, signal } = loop;
    const { readers, writers } = new Wiring(run.taskSet);
    const fmu = new FmuProcess(file, timeoutMs, signal);
    try {
      const started = await fmu.start({
        reads: [...readers.keys()],
        writes: [...writers.keys()],
        set,
        stepSeconds,
        tickSeconds: tickSeconds(origin.machine),
        ticks: origin.settings.ticks,
        maxWatched: MAX_OWN_SIGNALS,
        maxValue: MAX_SAMPLE,
      });
      return new FmuPlant(fmu, started, loop);
    } catch (error) {
      await fmu.close();
      throw error;
    }
  }

  async greet(): Promise<void> {
    const { run, origin } = this.loop;
    const { inputs, units } = this.started;
    run.obey(
      { type: "hello", protocol: PROTOCOL_VERSION, encoding: "base64", reads: [...inputs], units },
      this.fmu.file,
    );
    run.listen({
      onEvent: (event) => {
        if (event.type !== "write") return;
        const seconds = event.cycle / origin.machine.clockHz;
        for (const [name, value] of Object.entries(event.signals)) this.writes.push({ seconds, name, value });
      },
    });
    this.take(this.started);
  }

  /** A paced run waits for the FMU too, so it goes just as in lockstep, and a slow FMU shows as lateness. */
  async drive(pacer?: Pacer): Promise<Completion> {
    const { run, origin, signal } = this.loop;
    while (!run.isOver) {
      await pacer?.waitFor(run.tick, () => signal?.aborted === true);
      signal?.throwIfAborted();
      run.step();
      const progress = await this.fmu.advance(run.tick * tickSeconds(origin.machine), this.writes.splice(0));
      this.take(progress);
      if (progress.hasEnded) return "stop";
    }
    return "ticks";
  }

  async close(outcome?: Ending): Promise<void> {
    const trouble = await this.fmu.close();
    if (trouble !== undefined && outcome?.reason !== "interrupted") this.warnings.push(trouble);
  }

  private take({ values, warnings }: Progress): void {
    this.loop.run.obey({ type: "write", signals: values }, this.fmu.file);
    this.warnings.push(...warnings);
  }
}
