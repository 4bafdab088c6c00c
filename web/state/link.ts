/** The state in a link. It stands after the #, which a browser sends to no server. */
import { ROW_CHOICES } from "../timeline/lanes.js";
import type { Viewpoint } from "../timeline/timeline.js";
import { FILE_KINDS, type UserFile, withFiles } from "./files.js";
import { fromBase64, pack, unpack } from "./packing.js";
import { OPENING_STATE, type Settings, type State, VIEWS } from "./state.js";

/** It names the format, so that a later page can tell. */
const PREFIX = "#v1=";
/** Firefox takes no address above 1 MB. */
const MAX_LINK_LENGTH = 1_000_000;
const MAX_STATE_BYTES = 64 << 20;

/** Undefined if the files are too large for a link. */
export async function hashOf(state: State): Promise<string | undefined> {
  if (JSON.stringify(state.files).length > MAX_STATE_BYTES / 2) return undefined;
  const text = (await pack(state)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return text.length > MAX_LINK_LENGTH ? undefined : PREFIX + text;
}

function isFile({ name, kind, text, base64 }: UserFile): boolean {
  const isBinary = typeof base64 === "string" && fromBase64(base64).length > 0;
  return typeof name === "string" && FILE_KINDS.includes(kind) && (typeof text === "string" || isBinary);
}

function checkedViewpoint({ rows, window, selection }: Viewpoint): Viewpoint {
  const isWindow = window && Number.isFinite(window.from) && Number.isFinite(window.to);
  const isSelection = selection && Number.isInteger(selection.run) && Number.isInteger(selection.job);
  return {
    rows: ROW_CHOICES.includes(rows) ? rows : "tasks",
    window: isWindow ? window : undefined,
    selection: isSelection ? selection : undefined,
  };
}

/** Anyone can write a link, so only texts and numbers are taken from it, each for a known place. It throws if it is damaged. */
export async function stateOf(hash: string): Promise<State> {
  if (hash === "" || hash === "#") return OPENING_STATE;
  if (!hash.startsWith(PREFIX)) throw new SyntaxError("not a link of ours");
  const text = hash.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
  const { view, settings, files, editing, viewpoint } = (await unpack(text, MAX_STATE_BYTES)) as State;
  if (!files.every(isFile)) throw new SyntaxError("not a list of files");
  const checkedSettings = Object.entries(OPENING_STATE.settings).map(([name, opening]) => {
    const given = settings[name as keyof Settings];
    return [name, typeof given === "string" ? given : opening];
  });
  return {
    view: VIEWS.includes(view) ? view : "schedule",
    settings: Object.fromEntries(checkedSettings),
    files: withFiles(
      [],
      files.map(({ name, kind, text, base64 }) =>
        typeof text === "string" ? { name, kind, text } : { name, kind, base64 },
      ),
    ),
    editing: typeof editing === "string" ? editing : "",
    viewpoint: checkedViewpoint(viewpoint),
  };
}
