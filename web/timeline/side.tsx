/** Beside the timeline: the chosen job, and what the signs mean. */
import { Fragment, type JSX } from "preact";
import { countOf, formatNumber } from "#support/format";
import { type IndexedRun, jobName } from "./lanes.js";
import { MARKS, type Mark, TASK_COLORS } from "./marks.js";
import { PHASE_LOOKS } from "./phases.js";

const MAX_VICTIMS_LISTED = 12;

const ticks = (count: number): string => countOf(count, "tick");

function factsOf(run: IndexedRun, place: number): [label: string, value: string | undefined][] {
  const { task, n, outcome, loss, endTick, overrun, responseTicks, usedCycles, instructions, ...job } = run.jobs[place];
  const fateTick = loss?.tick ?? endTick;
  const ifItRan = (value: number | undefined): string | undefined =>
    value === undefined || job.usedTicks === 0 ? undefined : formatNumber(value);
  return [
    ["Fate", fateTick === undefined ? "unfinished at the end" : `${outcome} at tick ${formatNumber(fateTick)}`],
    ["Input size n", formatNumber(n)],
    ["Budget", ticks(job.budgetTicks)],
    ["Overrun", overrun && `${ticks(overrun.extraTicks)} above C(l) = ${formatNumber(run.tasks[task].loTicks)}`],
    ["Response", responseTicks === undefined ? "none" : ticks(responseTicks)],
    ["Release", `tick ${formatNumber(job.releaseTick)}`],
    ["Deadline", `tick ${formatNumber(job.deadlineTick)}`],
    ["Ran for", ticks(job.usedTicks)],
    ["Pre-emptions", ifItRan(job.preemptions)],
    ["Cycles", ifItRan(usedCycles)],
    ["Instructions", ifItRan(instructions)],
  ];
}

interface DetailsProps {
  readonly run: IndexedRun;
  readonly place: number;
  onGo(place: number): void;
}

export function JobDetails({ run, place, onGo }: DetailsProps): JSX.Element {
  const { task, loss, cause, outcome } = run.jobs[place];
  const victims = run.victims.get(place) ?? [];
  const facts = factsOf(run, place).filter(([, value]) => value !== undefined);
  return (
    <>
      <h3>{jobName(run, place)}</h3>
      <p>
        A {run.tasks[task].criticality}-job, under {run.title}.
      </p>
      <dl>
        {facts.map(([label, value]) => (
          <Fragment key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
      </dl>
      {loss?.reason && (
        <p class="timeline-reason">
          {outcome === "dropped" ? "Dropped" : "Lost:"} {loss.reason}.
        </p>
      )}
      {cause !== undefined && (
        <button type="button" class="timeline-link" onClick={() => onGo(cause)}>
          Go to the overrun
        </button>
      )}
      {victims.length > 0 && <p class="timeline-reason">Dropped for this overrun: {victims.length}</p>}
      {victims.slice(0, MAX_VICTIMS_LISTED).map((victim) => (
        <button key={victim} type="button" class="timeline-link" onClick={() => onGo(victim)}>
          {jobName(run, victim)}
        </button>
      ))}
    </>
  );
}

function Sign({ children }: { readonly children: JSX.Element | JSX.Element[] }): JSX.Element {
  return (
    <svg viewBox="-12 -7 24 14" aria-hidden="true">
      {children}
    </svg>
  );
}

export function MarkSign({ mark }: { readonly mark: Mark }): JSX.Element {
  return (
    <Sign>
      <path d={MARKS[mark].path} fill={`var(--${MARKS[mark].color})`} />
    </Sign>
  );
}

export function Legend({ hasKernel }: { readonly hasKernel: boolean }): JSX.Element {
  const [color] = TASK_COLORS.lo;
  const phases = Object.values(PHASE_LOOKS);
  return (
    <ul class="timeline-legend" aria-label="Legend">
      <li>
        <Sign>
          <path d="M-11-6h22v12h-22z" fill={color} opacity="0.2" />
          <path d="M-12-7h1v14h-1z" fill="var(--muted)" />
        </Sign>
        A job, from release to deadline
      </li>
      <li>
        <Sign>
          <path d="M-11-6h22v12h-22z" fill={color} />
        </Sign>
        It runs
      </li>
      <li>
        <MarkSign mark="overrun" />
        Overrun: a hi-job needs more than its usual budget, C(l)
      </li>
      <li>
        <MarkSign mark="dropped" />A lo-job is dropped to make room
      </li>
      <li>
        <MarkSign mark="missed" />A job misses its deadline, or fails
      </li>
      <li>
        <Sign>
          <path d="M-11 6V0h7v-5h8v8h7v3z" fill={color} />
          <path d="M-9-6h3v3h-3z" fill="var(--warning)" />
          <path d="M6-6h2v12h-2z" fill="var(--danger)" />
        </Sign>
        From afar: the share of time that it runs, a dot for overruns, a stroke for losses
      </li>
      {hasKernel && (
        <li>
          <Sign>
            {phases.map(({ name, color: fill }, place) => (
              <rect key={name} x={5 * place - 12} y="-6" width="4" height="12" fill={fill} />
            ))}
          </Sign>
          The kernel's phases, in order: {phases.map(({ name }) => name).join(", ")}
        </li>
      )}
    </ul>
  );
}

const KEYS = {
  "Drag, or ← →": "pan",
  "Ctrl-wheel, or + −": "zoom",
  "Click, or ↑ ↓": "choose a job",
  "Comma, period": "earlier, later job",
  "N, P": "next, previous loss",
  O: "a drop's overrun",
  "0, K": "whole run, kernel",
};

export function Keys(): JSX.Element {
  return (
    <dl class="timeline-keys">
      {Object.entries(KEYS).map(([keys, meaning]) => (
        <Fragment key={keys}>
          <dt>{keys}</dt>
          <dd>{meaning}</dd>
        </Fragment>
      ))}
    </dl>
  );
}
