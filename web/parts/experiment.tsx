/** What the views share: a form of settings, Run and Stop, and word of how the jobs are doing. */
import catalogue from "built:catalogue";
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { PAPER_MACHINE_NAME, PAPER_MACHINE_NOTE } from "#emulator/paper-machine";
import { namesOf } from "../state/files.js";
import type { Job } from "../state/runner.js";
import { type Settings, type State, type View, withSettings } from "../state/state.js";
import type { Words } from "../state/words.js";
import type { Problem } from "../worker/replies.js";

export interface PageProps {
  readonly state: State;
  update(change: (state: State) => State): void;
  /** It rises whenever the view in sight should run again. */
  readonly runRequests: number;
  requestRun(): void;
  /** Marks its line in the editor. */
  showProblem(problem: Problem | undefined): void;
}

interface FieldProps {
  readonly page: PageProps;
  readonly name: keyof Settings;
  readonly label: string;
}

/** Enter runs it. `hint` says what an empty one means. */
export function TextField({
  page,
  name,
  label,
  hint,
  size = 6,
}: FieldProps & { readonly hint: string; readonly size?: number }): JSX.Element {
  return (
    <label>
      {label}
      <input
        {...{ size, placeholder: hint, value: page.state.settings[name], spellcheck: false }}
        onInput={({ currentTarget: { value } }) => page.update((last) => withSettings(last, { [name]: value }))}
      />
    </label>
  );
}

interface ChoiceProps extends FieldProps {
  readonly choices: readonly string[];
  /** If it may be left empty: what that means. */
  readonly hint?: string;
  /** In place of a new run. */
  onChoice?(choice: string): void;
}

export function ChoiceField({
  page,
  name,
  label,
  choices,
  hint,
  onChoice = page.requestRun,
}: ChoiceProps): JSX.Element {
  const value = page.state.settings[name];
  const choose = (choice: string): void => {
    page.update((last) => withSettings(last, { [name]: choice }));
    onChoice(choice);
  };
  return (
    <label>
      {label}
      <select aria-label={label} value={value} onChange={({ currentTarget }) => choose(currentTarget.value)}>
        {[...new Set([...(hint === undefined ? [] : [""]), ...choices, value])].map((choice) => (
          <option key={choice} value={choice}>
            {choice || hint}
          </option>
        ))}
      </select>
    </label>
  );
}

export function policyChoices({ state }: PageProps): string[] {
  return [...catalogue.policies, ...namesOf(state.files, "policy")];
}

export function MachineField({ page }: { readonly page: PageProps }): JSX.Element {
  return (
    <ChoiceField
      {...{ page, name: "machine", label: "Machine", hint: "default" }}
      choices={[PAPER_MACHINE_NAME, ...namesOf(page.state.files, "machine")]}
    />
  );
}

export function TaskSetField({ page }: { readonly page: PageProps }): JSX.Element {
  return (
    <ChoiceField {...{ page, name: "taskSet", label: "Task set" }} choices={namesOf(page.state.files, "task set")} />
  );
}

function ProblemNote({ problem, page }: { readonly problem: Problem; readonly page: PageProps }): JSX.Element {
  const { message, file, line } = problem;
  const show = (): void => {
    page.showProblem({ ...problem });
    page.update((last) => ({ ...last, editing: file ?? last.editing }));
  };
  return (
    <p class="problem" role="alert">
      <span>{message}</span>
      {file !== undefined && (
        <button type="button" onClick={show}>
          {line === undefined ? "Show the file" : `Show line ${line}`}
        </button>
      )}
    </p>
  );
}

/** Starts the jobs when the view comes into sight with something new to do, and on request. True if they are out of date. */
function useRuns(page: PageProps, view: View, words: unknown, isDone: boolean, start: () => void): boolean {
  const { state, runRequests } = page;
  const isShown = state.view === view;
  const present = { words: JSON.stringify(words), files: state.files };
  const started = useRef(isDone ? present : undefined);
  const seenRequests = useRef(runRequests);
  const isStale = started.current?.words !== present.words || started.current.files !== state.files;
  useLayoutEffect(() => {
    const isRequested = seenRequests.current !== runRequests;
    seenRequests.current = runRequests;
    if (!isShown || !(isStale || isRequested)) return;
    started.current = present;
    start();
  }, [isShown, runRequests]);
  return isStale;
}

interface ExperimentProps {
  readonly page: PageProps;
  readonly view: View;
  readonly jobs: readonly Job<unknown>[];
  /** For each job; undefined if it has nothing to do. */
  readonly words: readonly (Words | undefined)[];
  /** In place of starting each job on its words. */
  start?(): void;
  /** The fields. */
  readonly children?: ComponentChildren;
}

export function Experiment({ page, view, jobs, words, start, children }: ExperimentProps): JSX.Element {
  const startAll = (): void => {
    for (const [place, job] of jobs.entries()) job.start(words[place], page.state.files);
  };
  const isStale = useRuns(page, view, words, jobs[0].status === "done", start ?? startAll);
  const running = jobs.find(({ status }) => status === "running");
  const problem = jobs.find((job) => job.problem)?.problem;
  useEffect(() => page.showProblem(problem), [problem]);
  const isStopped = jobs.some(({ status }) => status === "stopped");
  const note = isStale ? "Changed since this run" : isStopped ? "Stopped" : "";
  const submit = (event: Event): void => {
    event.preventDefault();
    page.requestRun();
  };
  return (
    <>
      <form onSubmit={submit} aria-busy={running !== undefined}>
        {children}
        <button type="submit" class="primary">
          Run
        </button>
        <button type="button" disabled={!running} onClick={() => jobs.map((job) => job.stop())}>
          Stop
        </button>
        <span class="state" role="status">
          {running?.progress && <progress value={running.progress.share} />}
          {running ? (running.progress?.stage ?? "running") : note}
        </span>
      </form>
      {page.state.settings.machine === PAPER_MACHINE_NAME && <p class="notice">{PAPER_MACHINE_NOTE}</p>}
      {problem && <ProblemNote {...{ problem, page }} />}
    </>
  );
}
