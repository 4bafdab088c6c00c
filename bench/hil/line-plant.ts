/** A plant that speaks the line protocol, under either clock. */
import { setImmediate } from "node:timers/promises";
import { PlantLink } from "./link.js";
import type { Pacer } from "./pacer.js";
import type { Completion, Loop, Plant } from "./plant.js";
import { type Command, MAX_LINE_BYTES, type Message, PROTOCOL_VERSION } from "./protocol.js";
import type { Ending } from "./result.js";
import { type RunSummary, tickSeconds } from "./steered-run.js";
import { Throttle } from "./throttle.js";
import { openConnection, type PlantAddress } from "./transports.js";

/** A paced plant may always send one command for each task in a tick, and this many more. */
const SPARE_COMMANDS = 32;

function greeting({ run, origin: { settings, seed, machine } }: Loop): Message {
  const { workers, tasks } = run.taskSet;
  return {
    type: "hello",
    protocol: PROTOCOL_VERSION,
    ...settings,
    seed,
    clockHz: machine.clockHz,
    tickSeconds: tickSeconds(machine),
    maxLineBytes: MAX_LINE_BYTES,
    workers,
    tasks: tasks.map(({ name, criticality, period, deadline, offset, loLimit, hiLimit, reads, writes, inputFrom }) => ({
      name,
      criticality,
      period,
      deadline,
      offset,
      loLimit,
      hiLimit,
      reads,
      writes,
      inputFrom,
    })),
  };
}

export class LinePlant implements Plant {
  readonly warnings: string[] = [];
  private hasFlooded = false;

  private constructor(
    private readonly link: PlantLink,
    private readonly loop: Loop,
  ) {}

  static async open(address: PlantAddress, loop: Loop): Promise<LinePlant> {
    const { timeoutMs, signal } = loop;
    return new LinePlant(new PlantLink(await openConnection(address, timeoutMs, signal), timeoutMs, signal), loop);
  }

  async greet(): Promise<void> {
    const { link, loop } = this;
    loop.run.listen({ onEvent: (event) => link.send(event) });
    link.send(greeting(loop));
    const { command, place } = await link.within(link.receive(), "sent no hello");
    loop.run.obey(command, place);
  }

  drive(pacer?: Pacer): Promise<Completion> {
    return pacer ? this.drivePaced(pacer) : this.driveInLockstep();
  }

  close(outcome?: Ending & RunSummary): Promise<void> {
    const { link } = this;
    if (outcome?.error !== undefined) link.send({ type: "error", message: outcome.error });
    if (outcome)
      link.send({ type: "end", reason: outcome.reason, ticks: outcome.ticks, hi: outcome.hi, lo: outcome.lo });
    const hasEndedWell = outcome?.reason === "ticks" || outcome?.reason === "stop";
    // A plant that floods the line is unlikely to be reading it.
    return link.close(!hasEndedWell || this.hasFlooded);
  }

  /** Obeys the plant until it sends a command that is about time. */
  private async nextTimeCommand(): Promise<Command<"advance" | "stop">> {
    for (;;) {
      const { command, place } = await this.link.receive();
      if (command.type === "advance" || command.type === "stop") return command;
      this.loop.run.obey(command, place);
    }
  }

  private announce(): void {
    const { run } = this.loop;
    this.link.send({ type: "tick", tick: run.tick, releases: run.releases(), signals: run.writtenSignals() });
  }

  /** An advance stops short before a tick with releases, so that the plant can supply them. */
  private async driveInLockstep(): Promise<Completion> {
    const { link } = this;
    const { run, signal } = this.loop;
    while (!run.isOver) {
      this.announce();
      const command = await link.within(this.nextTimeCommand(), `sent no advance at tick ${run.tick}`);
      if (command.type === "stop") return "stop";
      const endTick = run.tick + command.ticks;
      do {
        run.step();
        await setImmediate();
        await link.awaitBacklog();
        signal?.throwIfAborted();
      } while (run.tick < endTick && !run.isOver && run.releases().length === 0);
    }
    return "ticks";
  }

  /** Commands are obeyed as they arrive, between ticks. The run never waits for the plant, and ignores its advances. */
  private async drivePaced(pacer: Pacer): Promise<Completion> {
    const { run, signal } = this.loop;
    const throttle = new Throttle(pacer, run.taskSet.tasks.length + SPARE_COMMANDS);
    this.link.throttle = throttle;
    let hasPlantEnded = false;
    const untilStop = async (): Promise<Completion> => {
      while ((await this.nextTimeCommand()).type !== "stop");
      return "stop";
    };
    const plantEnd = untilStop();
    const onPlantEnd = (): void => {
      hasPlantEnded = true;
    };
    plantEnd.then(onPlantEnd, onPlantEnd);
    while (!run.isOver) {
      if (run.releases().length > 0) this.announce();
      const isDue = await pacer.waitFor(run.tick, () => hasPlantEnded || signal?.aborted === true);
      signal?.throwIfAborted();
      if (!isDue) return plantEnd;
      run.step();
      this.link.checkBacklog();
      if (!run.isOver) throttle.onStep();
    }
    this.hasFlooded = throttle.heldTicks > run.tick / 2;
    if (this.hasFlooded) {
      const share = `in ${throttle.heldTicks} of ${run.tick} ticks`;
      this.warnings.push(`${share} the plant sent more than could be read, so its commands were obeyed late or never`);
    }
    return "ticks";
  }
}
