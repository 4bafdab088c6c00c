/** The timeline's buttons. */
import type { ComponentChildren, JSX } from "preact";
import { ROW_CHOICES, type Rows } from "./lanes.js";

const ROW_LABELS: Readonly<Record<Rows, string>> = { tasks: "By task", threads: "By thread", both: "Both" };

interface Props {
  readonly rows: Rows;
  readonly hasLosses: boolean;
  readonly hasKernel: boolean;
  /** Says which part of the run is in sight. */
  readonly children: ComponentChildren;
  onLoss(step: 1 | -1): void;
  onZoom(factor: number): void;
  onWhole(): void;
  onKernel(): void;
  onRows(rows: Rows): void;
  /** The timeline's keys go on working after a button has taken the focus. */
  onKey(event: KeyboardEvent): void;
}

export function Toolbar(props: Props): JSX.Element {
  const { rows, hasLosses, hasKernel, children, onLoss, onZoom, onWhole, onKernel, onRows, onKey } = props;
  const kernelHint = hasKernel
    ? "The scheduler's own cycles in one tick"
    : "On the ideal engine the kernel takes no time";
  return (
    <fieldset class="timeline-tools" aria-label="Timeline" onKeyDown={onKey}>
      <span class="joined">
        <button
          type="button"
          aria-label="Previous lost job"
          title="Previous lost job"
          disabled={!hasLosses}
          onClick={() => onLoss(-1)}
        >
          ‹
        </button>
        <button type="button" disabled={!hasLosses} onClick={() => onLoss(1)}>
          Next lost job
        </button>
      </span>
      <span class="joined">
        <button type="button" aria-label="Zoom out" title="Zoom out" onClick={() => onZoom(1 / 2)}>
          −
        </button>
        <button type="button" aria-label="Zoom in" title="Zoom in" onClick={() => onZoom(2)}>
          +
        </button>
        <button type="button" onClick={onWhole}>
          Whole run
        </button>
        <button type="button" disabled={!hasKernel} title={kernelHint} onClick={onKernel}>
          Kernel's phases
        </button>
      </span>
      <span class="joined">
        {ROW_CHOICES.map((choice) => (
          <button key={choice} type="button" aria-pressed={choice === rows} onClick={() => onRows(choice)}>
            {ROW_LABELS[choice]}
          </button>
        ))}
      </span>
      <span class="timeline-place">{children}</span>
    </fieldset>
  );
}
