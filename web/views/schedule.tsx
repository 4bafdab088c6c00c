/** A task set under one policy, or two, as a timeline. */
import openingRuns from "built:opening";
import type { JSX } from "preact";
import { useMemo, useRef } from "preact/hooks";
import type { RunView } from "#bench/ui/run-view";
import { RUN_ENGINES } from "#runtime/runs/defaults";
import { formatNumber } from "#support/format";
import { Blocks, Repeat } from "../parts/blocks.js";
import {
  ChoiceField,
  Experiment,
  MachineField,
  type PageProps,
  policyChoices,
  TaskSetField,
  TextField,
} from "../parts/experiment.js";
import { type JobState, useJob } from "../state/runner.js";
import { OPENING_STATE, type State, systemOptions } from "../state/state.js";
import type { Words } from "../state/words.js";
import { Timeline } from "../timeline/timeline.js";

interface Shown {
  readonly value: RunView;
  readonly words: Words;
}

function Introduction({ state: { settings } }: { readonly state: State }): JSX.Element {
  const opening = OPENING_STATE.settings;
  const isOpening = (["taskSet", "policy", "otherPolicy"] as const).every((name) => settings[name] === opening[name]);
  return (
    <p class="lead">
      {settings.engine === "ideal"
        ? "A real-time kernel schedules these tasks, and each job takes exactly its budget. "
        : "A real-time kernel schedules MIPS programs on an emulated Responsive Multithreaded Processor. "}
      When a <b>hi</b>-job gets a large input, it overruns, and a <b>lo</b>-job may be dropped to make room.
      {isOpening && (
        <>
          {" "}
          Here is a task set like those of Nagura and Yamasaki's paper, under their policy, <b>dmc</b>, and ours,{" "}
          <b>guarded</b>.
        </>
      )}
    </p>
  );
}

function ReadingFields({ page }: { readonly page: PageProps }): JSX.Element {
  return (
    <details class="more">
      <summary>More</summary>
      <div>
        <MachineField page={page} />
        <TextField {...{ page, name: "workers", label: "Workers", hint: "the file's", size: 8 }} />
        <ChoiceField
          {...{ page, name: "partition", label: "Partition", hint: "none" }}
          choices={["first-fit", "worst-fit"]}
        />
        <TextField {...{ page, name: "quantum", label: "A tick, in the file's unit", hint: "chosen" }} />
        <TextField {...{ page, name: "columns", label: "Columns of a CSV file", hint: "its headings", size: 16 }} />
        <ChoiceField
          {...{ page, name: "priorityOrder", label: "Priority that wins", hint: "not given" }}
          choices={["higher", "lower"]}
        />
      </div>
    </details>
  );
}

function wordsOf({ settings }: State): [Words, Words | undefined] {
  const { taskSet, policy, otherPolicy, engine, ticks } = settings;
  const wordsFor = (name: string): Words => ({
    command: "run",
    operand: taskSet,
    options: { policy: name, engine, ticks, ...systemOptions(settings) },
  });
  return [wordsFor(policy), otherPolicy ? wordsFor(otherPolicy) : undefined];
}

/** The build has made the runs that the page opens on. */
function runsAtHand(state: State): JobState<RunView>[] {
  const [given, opening] = [state, OPENING_STATE].map((each) => JSON.stringify([wordsOf(each), each.files]));
  return given === opening
    ? openingRuns.map((value, place) => ({ status: "done", value, words: wordsOf(state)[place] }))
    : [];
}

/** What bears on how to read the picture. The other warnings stand with the tables. */
function notesOf({ value: { result, timeline }, words }: Shown): string[] {
  const ofFile = result.warnings.filter((warning) => warning.startsWith(`${words.operand}:`));
  const cut = `the timeline has room for the first ${formatNumber(timeline.ticks)} ticks; the tables count the whole run`;
  return timeline.ticks < result.ticks ? [...ofFile, cut] : ofFile;
}

export function ScheduleView(page: PageProps): JSX.Element {
  const { state, update } = page;
  const [first, second] = useMemo(() => runsAtHand(state), []);
  const jobs = [useJob("run", first), useJob("run", second)];
  // The runs change together, so that two of different settings never share an axis.
  const kept = useRef<readonly Shown[]>([]);
  const isSettled = jobs.every(({ status }) => status !== "running" && status !== "stopped");
  const shown = useMemo(
    () => (isSettled ? jobs.flatMap(({ value, words }) => (value && words ? [{ value, words }] : [])) : kept.current),
    [isSettled, ...jobs.map(({ value }) => value)],
  );
  kept.current = shown;
  const runs = useMemo(() => shown.map(({ value }) => value.timeline), [shown]);
  const notes = new Set(shown.flatMap(notesOf));
  return (
    <>
      <Introduction state={state} />
      <Experiment {...{ page, jobs, view: "schedule", words: wordsOf(state) }}>
        <TaskSetField page={page} />
        <ChoiceField
          {...{ page, name: "policy", label: "Policy", hint: "the file's own" }}
          choices={policyChoices(page)}
        />
        <ChoiceField
          {...{ page, name: "otherPolicy", label: "Beside", hint: "no other" }}
          choices={policyChoices(page)}
        />
        <ChoiceField {...{ page, name: "engine", label: "Engine" }} choices={RUN_ENGINES} />
        <TextField {...{ page, name: "ticks", label: "Ticks", hint: "enough" }} />
        <TextField {...{ page, name: "seed", label: "Seed", hint: "1", size: 3 }} />
        <ReadingFields page={page} />
      </Experiment>
      {notes.size > 0 && <p class="notice">{[...notes].map((note) => `Note: ${note}.`).join("\n")}</p>}
      <div class={isSettled ? "result" : "result outdated"}>
        {runs.length > 0 && (
          <Timeline
            key={shown[0].words.operand}
            runs={runs}
            opening={state.viewpoint}
            onChange={(viewpoint) => update((last) => ({ ...last, viewpoint }))}
          />
        )}
        <div class="columns">
          {shown.map(({ value: { result, blocks }, words }, place) => (
            <div key={place}>
              <h2>The jobs that were due, under {result.settings.policy}</h2>
              <Blocks blocks={blocks} warnings={result.warnings.filter((warning) => !notes.has(warning))} />
              <Repeat {...{ words, result }} />
            </div>
          ))}
        </div>
      </div>
    </>
  );
}
