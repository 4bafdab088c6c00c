/** The two ways in which time moves. Both return why the run ended, and throw if the plant failed. */
import { setImmediate } from "node:timers/promises";
import type { PlantLink } from "./link.js";
import type { Pacer } from "./pacer.js";
import type { Command } from "./protocol.js";
import type { SteeredRun } from "./steered-run.js";

/** "ticks": the run reached its length. "stop": the plant ended it. */
export type Completion = "ticks" | "stop";

export interface Loop {
  readonly run: SteeredRun;
  readonly link: PlantLink;
  readonly signal?: AbortSignal;
}

/** Obeys the plant until it sends one that is about time. */
async function nextTimeCommand({ run, link }: Loop): Promise<Command<"advance" | "stop">> {
  for (;;) {
    const { command, place } = await link.receive();
    if (command.type === "advance" || command.type === "stop") return command;
    run.obey(command, place);
  }
}

function announce({ run, link }: Loop): void {
  link.send({ type: "tick", tick: run.tick, releases: run.releases() });
}

/** An advance stops short before a tick with releases, so that the plant can supply them. */
export async function runInLockstep(loop: Loop): Promise<Completion> {
  const { run, link, signal } = loop;
  while (!run.isOver) {
    announce(loop);
    const command = await link.within(nextTimeCommand(loop), `sent no advance at tick ${run.tick}`);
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
export async function runPaced(loop: Loop, pacer: Pacer): Promise<Completion> {
  const { run, link, signal } = loop;
  let hasPlantEnded = false;
  const untilStop = async (): Promise<Completion> => {
    while ((await nextTimeCommand(loop)).type !== "stop");
    return "stop";
  };
  const plantEnd = untilStop();
  const onPlantEnd = (): void => {
    hasPlantEnded = true;
  };
  plantEnd.then(onPlantEnd, onPlantEnd);
  while (!run.isOver) {
    if (run.releases().length > 0) announce(loop);
    const isDue = await pacer.waitFor(run.tick, () => hasPlantEnded || signal?.aborted === true);
    signal?.throwIfAborted();
    if (!isDue) return plantEnd;
    run.step();
    link.checkBacklog();
  }
  return "ticks";
}
