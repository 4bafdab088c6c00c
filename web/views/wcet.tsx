/** The paper's measurement: a workload's cycles over its input size. */
import catalogue from "built:catalogue";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Page } from "#bench/report/page";
import { formatFunction } from "#bench/wcet/views/labels";
import { countOf, formatNumber, formatPercent } from "#support/format";
import { PAPER_WCET } from "#tasksets/wcet-function";
import { Blocks, Highlights, Repeat } from "../parts/blocks.js";
import { Experiment, type PageProps } from "../parts/experiment.js";
import { ChoiceField, MachineField, SeedField, TextField } from "../parts/fields.js";
import { FitChart } from "../parts/fit-chart.js";
import { namesOf } from "../state/files.js";
import { useJob } from "../state/runner.js";
import type { Words } from "../state/words.js";
import type { WcetValue } from "../worker/wcet.js";

/** Two readings of what the paper timed: the sort alone, and the whole job. */
const PAPER_WORKLOADS = ["qsort", "qsort-whole"];
const PAPER = { label: "The paper's", wcet: PAPER_WCET, note: "on the chip, with 7 threads; reading its log as ln" };

interface CycleUse {
  readonly n: number;
  readonly use: string;
  readonly share: number;
}

/** The rows of the report's own figure, for one size at a time. */
function Stalls({ page }: { readonly page: Page }): JSX.Element | null {
  const [chosen, setChosen] = useState(Infinity);
  const figures = page.sections.flatMap(({ blocks }) =>
    blocks.flatMap((block) => (typeof block === "object" && "figure" in block ? [block.figure] : [])),
  );
  const figure = figures.find(({ name }) => name.endsWith("-stalls"));
  if (figure === undefined) return null;
  const uses = figure.rows as readonly CycleUse[];
  const sizes = [...new Set(uses.map(({ n }) => n))];
  const place = Math.min(chosen, sizes.length - 1);
  return (
    <div class="stalls">
      <h2>{figure.title}</h2>
      <label>
        n = {formatNumber(sizes[place])}
        <input
          type="range"
          min={0}
          max={sizes.length - 1}
          value={place}
          onInput={({ currentTarget }) => setChosen(currentTarget.valueAsNumber)}
        />
      </label>
      <table>
        <tbody>
          {uses
            .filter(({ n }) => n === sizes[place])
            .map(({ use, share }) => (
              <tr key={use}>
                <th scope="row">{use}</th>
                <td>{formatPercent(share)}</td>
                <td>
                  <div style={{ width: `${100 * share}%` }} />
                </td>
              </tr>
            ))}
        </tbody>
      </table>
      <p class="caption">{figure.caption}</p>
    </div>
  );
}

/** The function that the measurement is shown beside. */
function rivalOf({ comparison, settings }: WcetValue["result"]): typeof PAPER | undefined {
  if (comparison) return { label: "The file's", wcet: comparison.referenceFit, note: "its own bounding fit" };
  return PAPER_WORKLOADS.includes(settings.workload) ? PAPER : undefined;
}

function Measurement({ result, page, lastSize }: WcetValue): JSX.Element {
  const { fit, leastSquares, points } = result;
  const other = rivalOf(result);
  const largest = points[points.length - 1];
  const highlights = [
    {
      label: "Our bound, in cycles",
      value: formatFunction(fit),
      note: `from ${countOf(points.length, "size")}; R² ${formatNumber(leastSquares.rSquared, 4)}`,
    },
    ...(other ? [{ label: other.label, value: formatFunction(other.wcet), note: other.note }] : []),
    {
      label: `Budget at n = ${formatNumber(largest.n)}`,
      value: countOf(largest.ticks, "tick"),
      note: `of ${formatNumber(result.tickCycles)} cycles each`,
    },
  ];
  return (
    <>
      <Highlights highlights={highlights} />
      <div class="columns wide-first">
        <div>
          <h2>{page.title}</h2>
          <FitChart fitted={result} lastSize={lastSize} other={other} />
          {other === PAPER && (
            <p class="caption">
              The default machine is not fitted to the paper, and most of its parameters are assumed. A slower bus would
              narrow the gap, as would another reading of the paper. The workload <b>qsort</b> times the sort alone, and{" "}
              <b>qsort-whole</b> the whole job; the machine <b>paper</b> is calibrated to the paper's curve.
            </p>
          )}
        </div>
        <Stalls page={page} />
      </div>
      <div class="columns">
        {page.sections.map(({ title, blocks }, place) => (
          <div key={title}>
            <h2>{title}</h2>
            <Blocks
              blocks={place === 0 ? [...page.lead, ...blocks] : blocks}
              warnings={place === 0 ? result.warnings : []}
            />
          </div>
        ))}
      </div>
    </>
  );
}

export function WcetView(page: PageProps): JSX.Element {
  const { files, settings } = page.state;
  const { workload, sizes, threads, repeats, input, compare, machine, seed } = settings;
  const isBinary = files.some(({ name, base64 }) => name === workload && base64 !== undefined);
  const words: Words = {
    command: "wcet",
    operand: workload,
    rest: isBinary ? settings.args : "",
    options: { function: isBinary ? settings.function : "", sizes, threads, repeats, input, compare, machine, seed },
  };
  const job = useJob("wcet");
  const [dataFiles, measurements] = [namesOf(files, "data"), namesOf(files, "measurements")];
  return (
    <>
      <p class="lead">
        A program runs on every worker thread at once, on the <b>detailed</b> engine, with ever larger inputs. The
        function that bounds its slowest jobs is its worst-case execution time, from which the kernel works out each
        job's budget.
      </p>
      <Experiment page={page} view="wcet" jobs={[job]} words={[words]}>
        <ChoiceField
          page={page}
          name="workload"
          label="Workload"
          choices={[...catalogue.workloads, ...namesOf(files, "workload")]}
        />
        {isBinary && <TextField page={page} name="function" label="Function" hint="its job, or main" size={12} />}
        {isBinary && <TextField page={page} name="args" label="Arguments" hint="such as {n}" size={12} />}
        <TextField page={page} name="sizes" label="Sizes" hint="50:1000:50" size={11} />
        <TextField page={page} name="threads" label="Threads" hint="7" size={3} />
        <TextField page={page} name="repeats" label="Repeats" hint="usual" size={3} />
        <SeedField page={page} />
        <MachineField page={page} />
        {dataFiles.length > 0 && (
          <ChoiceField page={page} name="input" label="Input" hint="by the seed" choices={dataFiles} />
        )}
        {measurements.length > 0 && (
          <ChoiceField page={page} name="compare" label="Compare with" hint="nothing" choices={measurements} />
        )}
      </Experiment>
      {job.value && <Measurement {...job.value} />}
      {job.status === "done" && job.words && <Repeat words={job.words} result={job.value?.result} />}
    </>
  );
}
