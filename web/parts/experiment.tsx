/** What the views share: a form of settings, Run and Stop, and word of how the jobs are doing. */
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { PAPER_MACHINE_NAME, PAPER_MACHINE_NOTE } from "#emulator/paper-machine";
import type { Job } from "../state/runner.js";
import type { State, View } from "../state/state.js";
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
  /** For a view that runs by itself: Run then starts it afresh. */
  readonly isLive?: boolean;
  /** The fields. */
  readonly children?: ComponentChildren;
}

export function Experiment({ page, view, jobs, words, start, isLive, children }: ExperimentProps): JSX.Element {
  const startAll = (): void => {
    for (const [place, job] of jobs.entries()) job.start(words[place], page.state.files);
  };
  const isStale = useRuns(page, view, words, jobs[0].status === "done", start ?? startAll);
  const running = jobs.find(({ status }) => status === "running");
  const problem = jobs.find((job) => job.problem)?.problem;
  useEffect(() => page.showProblem(problem), [problem]);
  const isStopped = jobs.some(({ status }) => status === "stopped");
  const restingNote = isStopped ? "Stopped" : "";
  const note = isStale ? "Changed since this run" : restingNote;
  const stopAll = (): void => {
    for (const job of jobs) job.stop();
  };
  const submit = (event: Event): void => {
    event.preventDefault();
    page.requestRun();
  };
  return (
    <>
      <form onSubmit={submit} aria-busy={running !== undefined}>
        {children}
        <button type="submit" class={isLive && running ? undefined : "primary"}>
          {isLive && running ? "Restart" : "Run"}
        </button>
        <button type="button" disabled={!running} onClick={stopAll}>
          Stop
        </button>
        <span class="state" role="status">
          {running?.progress && <progress value={running.progress.share} />}
          {running ? (running.progress?.stage ?? "running") : note}
        </span>
      </form>
      {page.state.settings.machine === PAPER_MACHINE_NAME && <p class="notice">{PAPER_MACHINE_NOTE}</p>}
      {problem && <ProblemNote problem={problem} page={page} />}
    </>
  );
}
