/** Runs one above the other on one time axis, which zooms from the whole run to single cycles. */
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Timeline as Run } from "#bench/report/timeline";
import { formatNumber } from "#support/format";
import { hasKernel, indexRun, type Rows } from "./lanes.js";
import {
  isJobInSight,
  jobOfNeighbour,
  jobOfSameTask,
  lossesOf,
  neighbouringLoss,
  openingWindow,
  type Selection,
  windowOnJob,
  windowOnKernel,
} from "./navigation.js";
import { Overview } from "./overview.js";
import { Panel } from "./panel.js";
import { JobDetails, Keys, Legend } from "./side.js";
import "./timeline.css";
import { Toolbar } from "./toolbar.js";
import { around, confined, describeWindow, middleOf, panned, spanOf, type TimeWindow, zoomed } from "./window.js";

const REST_MS = 250;
const KEY_PAN_SHARE = 0.15;

/** What the user has made of the timeline. */
export interface Viewpoint {
  readonly rows: Rows;
  readonly window?: TimeWindow | undefined;
  readonly selection?: Selection | undefined;
}

interface Props {
  /** They have the same machine. */
  readonly runs: readonly Run[];
  readonly opening: Viewpoint;
  /** Shown above the legend while no job is chosen. */
  readonly children?: ComponentChildren;
  onChange?(viewpoint: Viewpoint): void;
}

export function Timeline({ runs: given, opening, children, onChange }: Props): JSX.Element {
  const runs = useMemo(() => given.map(indexRun), [given]);
  const losses = useMemo(() => lossesOf(runs), [runs]);
  const [viewpoint, setViewpoint] = useState(opening);
  const report = (): void => void (viewpoint !== opening && onChange?.(viewpoint));
  useLayoutEffect(report, [viewpoint.rows, viewpoint.selection]);
  // A window is reported only once it rests, since each report draws the whole page anew.
  useEffect(() => {
    const timer = setTimeout(report, REST_MS);
    return () => clearTimeout(timer);
  }, [viewpoint]);
  // A job's place means nothing in the next run.
  useEffect(() => () => setViewpoint((seen) => ({ ...seen, selection: undefined })), [runs]);

  const [{ periodCycles }] = runs;
  const totalCycles = Math.max(...runs.map(({ ticks }) => ticks)) * periodCycles;
  const windowOf = (seen: Viewpoint): TimeWindow => confined(seen.window ?? openingWindow(runs), totalCycles);
  const window = useMemo(() => windowOf(viewpoint), [viewpoint.window, runs]);
  const wanted = viewpoint.selection;
  const selection = wanted && runs[wanted.run]?.jobs[wanted.job] ? wanted : undefined;

  const change = (changes: Partial<Viewpoint>): void => setViewpoint((seen) => ({ ...seen, ...changes }));
  const move = (to: (window: TimeWindow) => TimeWindow): void =>
    setViewpoint((seen) => ({ ...seen, window: to(windowOf(seen)) }));
  const pan = (share: number): void => move((from) => panned(from, share));
  const zoom = (factor: number, anchor = 0.5): void => move((from) => zoomed(from, factor, anchor, totalCycles));
  const showWhole = (): void => zoom(Number.MIN_VALUE);
  const goTo = (run: number, job: number): void =>
    change({ selection: { run, job }, window: windowOnJob(runs[run], job, window) });
  const goToLoss = (step: 1 | -1): void => {
    const loss = neighbouringLoss(losses, step, window, selection);
    if (loss) goTo(loss.run, loss.job);
  };
  const showKernel = (run: number): void => {
    const isInSight = selection && isJobInSight(runs[selection.run], selection.job, window);
    const job = isInSight ? runs[selection.run].jobs[selection.job] : undefined;
    const cycle = job ? (job.loss?.tick ?? job.releaseTick) * periodCycles : middleOf(window);
    if (hasKernel(runs[run])) change({ window: windowOnKernel(runs[run], cycle) });
  };

  const obeyKey = (run: number, event: KeyboardEvent): void => {
    const chosen = selection?.run === run ? selection.job : undefined;
    const choose = (job: number | undefined): void => {
      if (job === undefined) return;
      if (isJobInSight(runs[run], job, window)) change({ selection: { run, job } });
      else goTo(run, job);
    };
    const goToCause = (): void => {
      const cause = selection && runs[selection.run].jobs[selection.job].cause;
      if (selection && cause !== undefined) goTo(selection.run, cause);
    };
    const actions: Readonly<Record<string, () => unknown>> = {
      arrowleft: () => pan(-KEY_PAN_SHARE),
      arrowright: () => pan(KEY_PAN_SHARE),
      arrowup: () => choose(jobOfNeighbour(runs[run], -1, window, chosen)),
      arrowdown: () => choose(jobOfNeighbour(runs[run], 1, window, chosen)),
      ",": () => chosen !== undefined && choose(jobOfSameTask(runs[run], -1, chosen)),
      ".": () => chosen !== undefined && choose(jobOfSameTask(runs[run], 1, chosen)),
      "+": () => zoom(2),
      "=": () => zoom(2),
      "-": () => zoom(1 / 2),
      "0": showWhole,
      k: () => showKernel(run),
      n: () => goToLoss(1),
      p: () => goToLoss(-1),
      o: goToCause,
      escape: () => change({ selection: undefined }),
    };
    const action = actions[event.key.toLowerCase()];
    if (action === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };

  // The button that was pressed goes with the job that it belonged to, so the keys need another home.
  const panels = useRef<HTMLDivElement>(null);
  const follow = (run: number, job: number): void => {
    goTo(run, job);
    panels.current?.querySelectorAll<HTMLElement>("canvas[tabindex]")[run].focus({ preventScroll: true });
  };

  const isEmulated = hasKernel(runs[0]);
  return (
    <div class="timeline">
      <Toolbar
        rows={viewpoint.rows}
        hasLosses={losses.length > 0}
        hasKernel={isEmulated}
        onLoss={goToLoss}
        onZoom={zoom}
        onWhole={showWhole}
        onKernel={() => showKernel(selection?.run ?? 0)}
        onRows={(rows) => change({ rows })}
        onKey={(event) => obeyKey(selection?.run ?? 0, event)}
      >
        <span class="timeline-window">{describeWindow(window, periodCycles, totalCycles)}</span>
        {spanOf(window) >= 2 * periodCycles && ` of ${formatNumber(totalCycles / periodCycles)}`}
      </Toolbar>
      <div class="timeline-body">
        <div ref={panels}>
          <Overview
            runs={runs}
            window={window}
            totalCycles={totalCycles}
            onMove={(cycle) => move((from) => around(cycle, spanOf(from)))}
          />
          {runs.map((run, place) => (
            <Panel
              key={place}
              run={run}
              window={window}
              rows={viewpoint.rows}
              onPan={pan}
              onZoom={zoom}
              selected={selection?.run === place ? selection.job : undefined}
              onSelect={(job) => change({ selection: job === undefined ? undefined : { run: place, job } })}
              onKey={(event) => obeyKey(place, event)}
            />
          ))}
        </div>
        <aside class="timeline-side">
          <div class="timeline-job" aria-live="polite">
            {selection && (
              <JobDetails run={runs[selection.run]} place={selection.job} onGo={(job) => follow(selection.run, job)} />
            )}
          </div>
          {!selection && children}
          <Legend hasKernel={isEmulated} />
          {!selection && <Keys />}
        </aside>
      </div>
    </div>
  );
}
