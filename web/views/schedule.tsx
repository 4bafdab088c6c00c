/** A task set under one policy, or two, as a timeline. */
import openingRuns from "built:opening";
import type { JSX } from "preact";
import { useMemo, useRef } from "preact/hooks";
import type { RunView } from "#bench/ui/run-view";
import { RUN_ENGINES } from "#runtime/runs/defaults";
import { formatNumber } from "#support/format";
import { PARTITION_METHODS } from "#tasksets/analysis/partition";
import { Blocks, Repeat } from "../parts/blocks.js";
import { Experiment, type PageProps } from "../parts/experiment.js";
import {
  ChoiceField,
  MachineField,
  PolicyField,
  policyChoices,
  SeedField,
  TaskSetField,
  TextField,
} from "../parts/fields.js";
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

/** What a newcomer needs in order to read the picture, and what would puzzle a reader of the paper. */
function Primer({ shown: { value, words }, state }: { readonly shown: Shown; readonly state: State }): JSX.Element {
  const { machine, settings, quantum, unit } = value.result;
  const tickLength = unit === "ticks" ? `${formatNumber(machine.tickCycles)} cycles` : `${quantum}\u00a0${unit}`;
  const [paperSet] = OPENING_STATE.files;
  const isPaperSet = state.files.some(({ name, text }) => name === words.operand && text === paperSet.text);
  return (
    <div class="primer">
      <p>
        <b>Hi</b>-jobs must meet their deadlines; <b>lo</b>-jobs may be given up for them. In each <b>tick</b> the
        kernel chooses which jobs run, and gives each {tickLength}.
      </p>
      {isPaperSet && settings.engine !== "ideal" && (
        <p>
          These hi-jobs end early: their budgets are the paper's, and our qsort is faster. On the engine <b>ideal</b>{" "}
          each takes its whole budget.
        </p>
      )}
    </div>
  );
}

function ReadingFields({ page }: { readonly page: PageProps }): JSX.Element {
  return (
    <details class="more">
      <summary>More</summary>
      <div>
        <MachineField page={page} />
        <TextField page={page} name="workers" label="Workers" hint="the file's" size={8} />
        <ChoiceField page={page} name="partition" label="Partition" hint="none" choices={PARTITION_METHODS} />
        <TextField page={page} name="quantum" label="A tick, in the file's unit" hint="chosen" />
        <TextField page={page} name="columns" label="Columns of a CSV file" hint="its headings" size={16} />
        <ChoiceField
          page={page}
          name="priorityOrder"
          label="Priority that wins"
          hint="not given"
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

function describeNotes(notes: readonly string[], fileName: string): string {
  const lines = notes.map((note) => `• ${note.replace(`${fileName}: `, "")}`);
  const hasOptions = notes.some((note) => note.includes(" --"));
  return [`Notes on ${fileName}${hasOptions ? ", whose options are under More" : ""}:`, ...lines].join("\n");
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
      <Experiment page={page} jobs={jobs} view="schedule" words={wordsOf(state)}>
        <TaskSetField page={page} />
        <PolicyField page={page} />
        <ChoiceField
          page={page}
          name="otherPolicy"
          label="Compare with"
          hint="no other"
          choices={policyChoices(page)}
        />
        <ChoiceField page={page} name="engine" label="Engine" choices={RUN_ENGINES} />
        <TextField page={page} name="ticks" label="Ticks" hint="enough" />
        <SeedField page={page} />
        <ReadingFields page={page} />
      </Experiment>
      {notes.size > 0 && <p class="notice">{describeNotes([...notes], shown[0].words.operand)}</p>}
      <div class={isSettled ? "result" : "result outdated"}>
        {runs.length > 0 && (
          <Timeline
            key={shown[0].words.operand}
            runs={runs}
            opening={state.viewpoint}
            onChange={(viewpoint) => update((last) => ({ ...last, viewpoint }))}
          >
            <Primer shown={shown[0]} state={state} />
          </Timeline>
        )}
        <div class="columns">
          {shown.map(({ value: { result, blocks }, words }, place) => (
            <div key={place}>
              <h2>{result.settings.policy}: the jobs that were due within the run</h2>
              <Blocks blocks={blocks} warnings={result.warnings.filter((warning) => !notes.has(warning))} />
              <Repeat words={words} result={result} />
            </div>
          ))}
        </div>
      </div>
    </>
  );
}
