/** A pendulum that the emulated chip keeps upright, in real time. */
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { formatNumber } from "#support/format";
import { DataTable } from "../parts/blocks.js";
import { Experiment, type PageProps } from "../parts/experiment.js";
import { ChoiceField, MachineField, policyChoices } from "../parts/fields.js";
import { useJob } from "../state/runner.js";
import type { Words } from "../state/words.js";
import { MarkSign } from "../timeline/side.js";
import type { LoopOrder } from "../worker/loop.js";
import { LoopHistory } from "./loop-history.js";
import { Rod, Strip } from "./loop-pictures.js";

/** It draws itself at the screen's rate, so that the form above it need not. */
function Pictures({ history, isRunning }: { readonly history: LoopHistory; readonly isRunning: boolean }): JSX.Element {
  // The history changes in place, so this state serves only to draw again.
  const [, setSeconds] = useState<number>();
  useEffect(() => {
    if (!isRunning) return undefined;
    let request = requestAnimationFrame(function follow() {
      setSeconds(history.frames.at(-1)?.seconds);
      request = requestAnimationFrame(follow);
    });
    return () => cancelAnimationFrame(request);
  }, [history, isRunning]);
  const { frames, speed, table } = history;
  return (
    <>
      <div class="columns wide-last">
        <Rod degrees={frames.at(-1)?.degrees ?? 0} />
        <div>
          <Strip frames={frames} />
          <p class="caption">
            <MarkSign mark="overrun" /> The sort overruns. <span class="stroke" /> A control job is lost. Small angles
            are magnified.{" "}
            {isRunning && speed !== undefined && (
              <span class="speed">Running at {formatNumber(speed, 2)} times real time.</span>
            )}
          </p>
        </div>
      </div>
      <DataTable table={table} />
    </>
  );
}

export function LoopView(page: PageProps): JSX.Element {
  const { settings, files, view } = page.state;
  const { loopPolicy: policy, machine, seed } = settings;
  // The policy changes while the loop runs, so it is no reason to start again.
  const words: Words = { command: "hil", operand: "examples/hil/pendulum.json", options: { machine, seed } };
  const job = useJob("loop");
  const history = useRef(new LoopHistory());
  const isRunning = job.status === "running";
  const start = (): void => {
    history.current = new LoopHistory();
    job.start({ ...words, options: { ...words.options, policy } }, files, (frame) => history.current.add(frame));
  };
  // Out of sight it would only burn a core.
  useEffect(() => {
    if (view !== "loop") job.stop();
    else if (job.status === "stopped") start();
  }, [view]);
  const order = (given: LoopOrder): void => (isRunning ? job.tell(given) : page.requestRun());
  return (
    <>
      <p class="lead">
        The emulated chip balances a pendulum in gusts, in real time on the <b>fast</b> engine. Its controller is a
        lo-task: when one of its jobs is lost, the motor keeps its last torque. A hi-task sorts sensor readings. Send it
        a burst of them, and see what that costs under the conventional policy, <b>mc</b>, the paper's, <b>dmc</b>, and
        ours, <b>guarded</b>.
      </p>
      <Experiment page={page} view="loop" jobs={[job]} words={[words]} start={start} isLive>
        <button type="button" class="primary" disabled={!isRunning} onClick={() => order({ type: "burst" })}>
          Send a burst
        </button>
        <ChoiceField
          page={page}
          name="loopPolicy"
          label="Policy"
          choices={policyChoices(page)}
          onChoice={(chosen) => order({ type: "policy", policy: chosen })}
        />
        <MachineField page={page} />
      </Experiment>
      <Pictures history={history.current} isRunning={isRunning} />
    </>
  );
}
