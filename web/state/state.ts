/** All that the user has chosen and written. Results follow from it, so a link need carry no more. */
import catalogue from "built:catalogue";
import type { Viewpoint } from "../timeline/timeline.js";
import { type FileKind, namesOf, type UserFile, withFiles } from "./files.js";

export const VIEWS = ["schedule", "wcet", "overhead", "loop", "stored"] as const;
export type View = (typeof VIEWS)[number];

/** As they would be typed on the command line. An empty one is the command's default. */
const OPENING_SETTINGS = {
  taskSet: "paper.yaml",
  machine: "machine.yaml",
  seed: "",
  quantum: "",
  workers: "",
  columns: "",
  priorityOrder: "",
  partition: "",
  policy: catalogue.runs.policies[0],
  /** Empty for no second run. */
  otherPolicy: catalogue.runs.policies[1],
  engine: catalogue.runs.engine,
  ticks: String(catalogue.runs.ticks),
  workload: "qsort",
  function: "",
  args: "",
  sizes: "",
  threads: "",
  repeats: "",
  input: "",
  compare: "",
  overheadTicks: "",
  loopPolicy: "dmc",
  /** The file that the view "stored" shows. */
  stored: "",
};

export type Settings = Readonly<typeof OPENING_SETTINGS>;

export interface State {
  readonly view: View;
  readonly settings: Settings;
  readonly files: readonly UserFile[];
  /** The name of the file in the editor; empty while that is closed. */
  readonly editing: string;
  readonly viewpoint: Viewpoint;
}

export const OPENING_STATE: State = {
  view: "schedule",
  settings: OPENING_SETTINGS,
  files: [
    { name: OPENING_SETTINGS.taskSet, kind: "task set", text: catalogue.taskSet },
    { name: OPENING_SETTINGS.machine, kind: "machine", text: catalogue.machine },
  ],
  editing: "",
  viewpoint: { rows: "tasks" },
};

export function withSettings(state: State, changes: Partial<Settings>): State {
  const settings = { ...state.settings, ...changes };
  if (settings.taskSet === state.settings.taskSet) return { ...state, settings };
  // Another task set starts as it would on the command line: what suited the last one may not suit it.
  const { policy, otherPolicy, engine, ticks } =
    settings.taskSet === OPENING_SETTINGS.taskSet
      ? OPENING_SETTINGS
      : { policy: "", otherPolicy: "", engine: "ideal", ticks: "" };
  const reading = { quantum: "", workers: "", columns: "", priorityOrder: "", partition: "" };
  return {
    ...state,
    settings: { ...settings, ...reading, policy, otherPolicy, engine, ticks },
    viewpoint: { rows: state.viewpoint.rows },
  };
}

/** The setting that takes each kind of file, and the views that show it. Of several files, the last row picks the view. */
const USES: readonly (readonly [FileKind, keyof Settings, ...View[]])[] = [
  ["machine", "machine", "schedule", "wcet", "overhead", "loop"],
  ["data", "input", "wcet"],
  ["workload", "workload", "wcet"],
  ["task set", "taskSet", "schedule", "overhead"],
  ["policy", "policy", "schedule", "overhead"],
  ["measurements", "stored", "stored"],
  ["sweep", "stored", "stored"],
  ["recording", "stored", "stored"],
];

/** Adds the files, puts each to its use, and turns to a view that shows it. */
export function withFilesInUse(state: State, added: readonly UserFile[]): State {
  let next: State = { ...state, files: withFiles(state.files, added) };
  for (const [kind, setting, ...views] of USES) {
    const [name] = namesOf(added, kind);
    // A workload that the task set names has its use already.
    const taskSet = next.files.find((file) => file.name === next.settings.taskSet);
    if (name === undefined || (kind === "workload" && next.view !== "wcet" && taskSet?.text?.includes(name))) continue;
    next = { ...withSettings(next, { [setting]: name }), view: views.includes(next.view) ? next.view : views[0] };
  }
  return next;
}

/** Whatever named the file goes back to another of its kind, or to how the page opened. */
export function withoutFile(state: State, { name, kind }: UserFile): State {
  const files = state.files.filter((file) => file.name !== name);
  const users = Object.entries(state.settings).filter(([, value]) => value === name);
  const fallback = (setting: string): string =>
    kind === "task set" || kind === "machine"
      ? (namesOf(files, kind)[0] ?? "")
      : OPENING_SETTINGS[setting as keyof Settings];
  const next = withSettings(
    { ...state, files },
    Object.fromEntries(users.map(([setting]) => [setting, fallback(setting)])),
  );
  const view = next.view === "stored" && next.settings.stored === "" ? "schedule" : next.view;
  return { ...next, view, editing: files[0]?.name ?? "" };
}

/** The options of every command that reads a task set. */
export function systemOptions(settings: Settings): Record<string, string> {
  const { machine, seed, quantum, workers, columns, priorityOrder, partition } = settings;
  return { machine, seed, quantum, workers, columns, priorityOrder, partition };
}
