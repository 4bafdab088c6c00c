/** The page: its views, the files beside them, and the link that holds it all. */
import type { ComponentType, JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { readDropped, useDrop } from "./editor/drop.js";
import type { PageProps } from "./parts/experiment.js";
import { hashOf } from "./state/link.js";
import { OPENING_STATE, type State, VIEWS, type View, withFilesInUse } from "./state/state.js";
import { LoopView } from "./views/loop.js";
import { OverheadView } from "./views/overhead.js";
import { ScheduleView } from "./views/schedule.js";
import { StoredView } from "./views/stored.js";
import { WcetView } from "./views/wcet.js";
import type { Problem } from "./worker/replies.js";

const TABS: Readonly<Record<View, readonly [label: string, Content: ComponentType<PageProps>]>> = {
  schedule: ["Schedule", ScheduleView],
  wcet: ["Measure a WCET", WcetView],
  overhead: ["Overhead", OverheadView],
  loop: ["Live loop", LoopView],
  stored: ["Stored result", StoredView],
};
const LINK_DELAY_MS = 400;
const TOO_LARGE =
  "The files are too large for a link, and a reload would lose them. Save the ones that you have edited.";

type FilesModule = typeof import("./editor/files-panel.js");

/** Puts the state into the address, so that a reload keeps it. False if it does not fit. */
async function keepInAddress(state: State, isCurrent = (): boolean => true): Promise<boolean> {
  const hash = await hashOf(state);
  if (isCurrent()) history.replaceState(null, "", hash ?? location.pathname + location.search);
  return hash !== undefined;
}

interface Props {
  readonly opening: State;
  readonly openingNotice: string;
}

export function App({ opening, openingNotice }: Props): JSX.Element {
  const [state, update] = useState(opening);
  const [runRequests, setRunRequests] = useState(0);
  const [problem, setProblem] = useState<Problem>();
  const [notice, setNotice] = useState(openingNotice);
  const [filesModule, setFilesModule] = useState<FilesModule>();
  // A view stays, hidden, once it has been seen, and so keeps its results.
  const visited = useRef(new Set<View>()).current.add(state.view);
  const isEditing = state.editing !== "";

  useEffect(() => {
    if (isEditing) import("./editor/files-panel.js").then(setFilesModule);
  }, [isEditing]);
  useEffect(() => {
    if (state === opening) return undefined;
    let isCurrent = true;
    const keep = async (): Promise<void> => {
      if (!(await keepInAddress(state, () => isCurrent))) setNotice(TOO_LARGE);
    };
    const timer = setTimeout(keep, LINK_DELAY_MS);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [state]);

  const page: PageProps = {
    state,
    update,
    runRequests,
    requestRun: () => setRunRequests((count) => count + 1),
    showProblem(found) {
      setProblem(found);
      if (found?.line !== undefined) update((last) => ({ ...last, editing: found.file ?? last.editing }));
    },
  };
  const takeFiles = async (dropped: readonly File[]): Promise<void> => {
    const { files, refusals } = await readDropped(dropped);
    setNotice(refusals.join("\n"));
    if (files.length === 0) return;
    update((last) => ({ ...withFilesInUse(last, files), editing: last.editing && files[0].name }));
    page.requestRun();
  };
  const isDragging = useDrop(takeFiles);
  const copyLink = async (): Promise<void> => {
    if (!(await keepInAddress(state))) return setNotice(TOO_LARGE);
    try {
      await navigator.clipboard.writeText(location.href);
      setNotice("The link is copied. It holds your files, your settings and this view.");
    } catch {
      setNotice("Copy the address from the browser's bar. It holds your files, your settings and this view.");
    }
  };
  const toggleEditor = (): void =>
    update((last) => ({ ...last, editing: isEditing ? "" : last.settings.taskSet || OPENING_STATE.settings.taskSet }));

  return (
    <div class="app">
      <header>
        <h1>rmtp</h1>
        <nav aria-label="Views">
          {VIEWS.filter((view) => view !== "stored" || state.settings.stored !== "").map((view) => (
            <button
              key={view}
              type="button"
              aria-current={view === state.view && "page"}
              onClick={() => update((last) => ({ ...last, view }))}
            >
              {TABS[view][0]}
            </button>
          ))}
        </nav>
        <label class="button">
          Open files
          <input
            type="file"
            multiple
            onChange={({ currentTarget }) => {
              takeFiles([...(currentTarget.files ?? [])]);
              currentTarget.value = "";
            }}
          />
        </label>
        <button type="button" aria-pressed={isEditing} onClick={toggleEditor}>
          Edit
        </button>
        <button type="button" onClick={copyLink}>
          Copy link
        </button>
      </header>
      <main>
        <div role="status">
          {notice && (
            <p class="notice">
              <span>{notice}</span>
              <button type="button" onClick={() => setNotice("")}>
                Close
              </button>
            </p>
          )}
        </div>
        {[...visited].map((view) => {
          const [label, Content] = TABS[view];
          return (
            <section key={view} aria-label={label} hidden={view !== state.view}>
              <Content {...page} />
            </section>
          );
        })}
        <footer>
          All of this runs in your browser, and nothing is sent anywhere. Drop a task set, a machine, a policy or a
          program on the page to run your own. Timing is not validated against silicon: most of the machine's parameters
          are assumed. The paper is Nagura and Yamasaki's{" "}
          <cite>A Scheme Reducing Task Drops for Data Dependent Tasks on Mixed Criticality Systems</cite>.
        </footer>
      </main>
      {isEditing && filesModule && <filesModule.FilesPanel {...page} problem={problem} />}
      {isDragging && <div class="drop">Drop your files here. They stay on this computer.</div>}
    </div>
  );
}
