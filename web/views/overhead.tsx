/** What the scheduler costs in each tick. */
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import uPlot from "uplot";
import { DEFAULT_TICKS } from "#bench/overhead/defaults";
import type { KernelTick, WorkPhase } from "#runtime/runs/kernel-meter";
import { Blocks, Repeat } from "../parts/blocks.js";
import { Chart, wholeNumber } from "../parts/chart.js";
import { Experiment, type PageProps } from "../parts/experiment.js";
import { MachineField, PolicyField, SeedField, TaskSetField, TextField } from "../parts/fields.js";
import { useJob } from "../state/runner.js";
import { systemOptions } from "../state/state.js";
import type { Words } from "../state/words.js";
import { PHASE_LOOKS } from "../timeline/phases.js";

const PHASES: readonly WorkPhase[] = ["release", "findDrop", "selection", "dispatch"];
/** Each bar reaches down to 0, so the tallest is drawn first. */
const DRAWING_ORDER = [...PHASES.keys()].reverse();

interface ChartProps {
  readonly ticks: readonly KernelTick[];
  /** Of the whole run, which may not have come so far. */
  readonly lastTick: number;
}

function TickChart({ ticks, lastTick }: ChartProps): JSX.Element {
  const data = useMemo((): uPlot.AlignedData => {
    const upTo = (last: number): number[] =>
      ticks.map(({ phases }) => PHASES.slice(0, last + 1).reduce((sum, phase) => sum + phases[phase], 0));
    return [ticks.map(({ tick }) => tick), ...DRAWING_ORDER.map(upTo)];
  }, [ticks]);
  // A series holds the sum up to its phase, and the legend shows the phase alone.
  const ownCycles = (plot: uPlot, total: number | null, series: number, place: number | null): string =>
    wholeNumber(plot, total === null || place === null ? null : total - (plot.data[series + 1]?.[place] ?? 0));
  // The whole run has its room from the start, until the user drags to zoom.
  const tickRange = (plot: uPlot, from: number, to: number): uPlot.Range.MinMax => {
    const reachesEnd = to === plot.data[0].length - 1;
    return [from - 0.5, (reachesEnd ? Math.max(to, lastTick) : to) + 0.5];
  };
  return (
    <Chart
      data={data}
      height={300}
      axes={["Tick", "Cycles to the last dispatch"]}
      shape={String(lastTick)}
      label={`The kernel's cycles in each of ${ticks.length} ticks, by phase`}
      options={() => ({
        scales: {
          x: { range: tickRange },
          y: { range: (_plot, _least, most) => [0, 1.05 * most] },
        },
        series: [
          { label: "Tick", value: wholeNumber },
          ...DRAWING_ORDER.map((phase) => ({
            label: PHASE_LOOKS[PHASES[phase]].name,
            fill: PHASE_LOOKS[PHASES[phase]].color,
            width: 0,
            points: { show: false },
            paths: uPlot.paths.bars?.({ size: [0.85, 40] }),
            value: ownCycles,
          })),
        ],
      })}
    />
  );
}

export function OverheadView(page: PageProps): JSX.Element {
  const { settings } = page.state;
  const options = { policy: settings.policy, ticks: settings.overheadTicks, ...systemOptions(settings) };
  const words: Words = { command: "overhead", operand: settings.taskSet, options };
  const job = useJob("overhead");
  const { value } = job;
  return (
    <>
      <p class="lead">
        The kernel is MIPS code on thread 0, and shares the pipeline, the caches and the bus with the jobs. Its overhead
        is the cycles that its own instructions take on the <b>detailed</b> engine.
      </p>
      <Experiment page={page} view="overhead" jobs={[job]} words={[words]}>
        <TaskSetField page={page} />
        <PolicyField page={page} />
        <TextField page={page} name="overheadTicks" label="Ticks" hint={String(DEFAULT_TICKS)} />
        <SeedField page={page} />
        <MachineField page={page} />
      </Experiment>
      {value && job.words && (
        <>
          <h2>The kernel's cycles in each tick</h2>
          <TickChart ticks={value.ticks} lastTick={Number(job.words.options.ticks || DEFAULT_TICKS) - 1} />
          <p class="caption">
            From the bottom: {PHASES.map((phase) => PHASE_LOOKS[phase].name).join(", ")}. Drag to zoom, and double-click
            to go back.
          </p>
          {value.blocks && <Blocks blocks={value.blocks} warnings={value.result?.warnings} />}
          {value.result && <Repeat words={job.words} result={value.result} />}
        </>
      )}
    </>
  );
}
