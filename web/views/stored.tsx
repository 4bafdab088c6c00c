/** A dropped file that holds results: measured cycles, a recording, or a sweep's shards. */
import type { JSX } from "preact";
import { Blocks, Repeat } from "../parts/blocks.js";
import { Experiment, type PageProps } from "../parts/experiment.js";
import { ChoiceField, TaskSetField } from "../parts/fields.js";
import { FitChart } from "../parts/fit-chart.js";
import { type FileKind, namesOf } from "../state/files.js";
import { useJob } from "../state/runner.js";
import type { Settings } from "../state/state.js";
import type { Words } from "../state/words.js";

const LEADS = {
  measurements: "Cycles that were measured elsewhere, with the function that bounds them.",
  recording: "A recording of a closed loop, run again and checked event by event. Drop its task set and workloads too.",
  sweep: "The shards of a sweep, joined. Drop all its sets*.jsonl files.",
} as const;

function wordsFor(kind: FileKind, { stored, taskSet, machine }: Settings): Words {
  if (kind === "recording") return { command: "hil", operand: taskSet, options: { replay: stored } };
  if (kind === "sweep") return { command: "merge", operand: ".", options: {} };
  return { command: "fit", operand: stored, options: { machine } };
}

export function StoredView(page: PageProps): JSX.Element {
  const { files, settings } = page.state;
  const kinds = Object.keys(LEADS) as (keyof typeof LEADS)[];
  const kind = kinds.find((each) => namesOf(files, each).includes(settings.stored)) ?? "measurements";
  const job = useJob("stored");
  const { value, words } = job;
  return (
    <>
      <p class="lead">{LEADS[kind]}</p>
      <Experiment page={page} view="stored" jobs={[job]} words={[wordsFor(kind, settings)]}>
        <ChoiceField page={page} name="stored" label="File" choices={kinds.flatMap((each) => namesOf(files, each))} />
        {kind === "recording" && <TaskSetField page={page} />}
      </Experiment>
      {value?.fitted && <FitChart fitted={value.fitted} lastSize={value.fitted.points.at(-1)?.n ?? 0} />}
      {value && <Blocks {...value} />}
      {words && <Repeat words={words} />}
    </>
  );
}
