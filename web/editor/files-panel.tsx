/** The user's files, and the editor. It is loaded when it is first opened. */
import { basename } from "pathe";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { formatNumber } from "#support/format";
import { saveFile } from "../parts/blocks.js";
import type { PageProps } from "../parts/experiment.js";
import { FILE_KINDS, type FileKind, type UserFile, withFiles } from "../state/files.js";
import { fromBase64 } from "../state/packing.js";
import { useJob } from "../state/runner.js";
import { type State, systemOptions, withFilesInUse, withoutFile } from "../state/state.js";
import type { Words } from "../state/words.js";
import type { Problem } from "../worker/replies.js";
import { Editor } from "./editor.js";
import { copyOf, TEMPLATES } from "./templates.js";

const LINT_DELAY_MS = 400;

/** A source is checked only by a run, since that needs the compiler. */
function lintWords({ name, kind }: UserFile, { settings }: State): Words | undefined {
  if (kind === "machine") return { command: "machine", operand: "", options: { machine: name } };
  const options = name === settings.taskSet ? systemOptions(settings) : {};
  return kind === "task set" ? { command: "check", operand: name, options } : undefined;
}

interface Props extends PageProps {
  /** Of the last run. */
  readonly problem: Problem | undefined;
}

function FileEditor(props: Props & { readonly file: UserFile }): JSX.Element {
  const { file, state, update, requestRun, problem, showProblem } = props;
  const { name, kind, text, base64 = "" } = file;
  const lint = useJob("lint");
  useEffect(() => {
    const timer = setTimeout(() => lint.start(lintWords(file, state), state.files), LINT_DELAY_MS);
    return () => clearTimeout(timer);
  }, [file]);
  const shown = [problem, lint.problem].find((each) => each?.file === name);
  const edit = (edited: string): void => {
    if (problem) showProblem(undefined);
    update((last) => ({ ...last, files: withFiles(last.files, [{ name, kind, text: edited }]) }));
  };
  const changeKind = (chosen: FileKind): void => {
    update((last) => ({ ...withFilesInUse(withoutFile(last, file), [{ ...file, kind: chosen }]), editing: name }));
    requestRun();
  };
  return (
    <>
      {text === undefined ? (
        <p class="editor">A binary file of {formatNumber(fromBase64(base64).length)} bytes.</p>
      ) : (
        <Editor
          name={name}
          text={text}
          problem={shown}
          revealsProblem={shown === problem}
          onChange={edit}
          onRun={requestRun}
        />
      )}
      <div role="status">{shown && <p class="problem">{shown.message}</p>}</div>
      <div class="row">
        <button type="button" class="primary" title="Ctrl-Enter" onClick={requestRun}>
          Run again
        </button>
        <label>
          Use as{" "}
          <select value={kind} onChange={({ currentTarget }) => changeKind(currentTarget.value as FileKind)}>
            {FILE_KINDS.map((each) => (
              <option key={each}>{each}</option>
            ))}
          </select>
        </label>
        <button type="button" onClick={() => saveFile(basename(name), text ?? fromBase64(base64))}>
          Save
        </button>
        <button
          type="button"
          onClick={() => confirm(`Remove ${name} from the page?`) && update((last) => withoutFile(last, file))}
        >
          Remove
        </button>
      </div>
    </>
  );
}

export function FilesPanel(props: Props): JSX.Element {
  const { state, update, requestRun } = props;
  const file = state.files.find(({ name }) => name === state.editing) ?? state.files.at(0);
  const copy = (path: string): void => {
    const kind = TEMPLATES.find(({ paths }) => paths.includes(path))?.kind;
    if (kind === undefined) return;
    const [first, ...imports] = copyOf(path, kind, state.files);
    update((last) => ({
      ...withFilesInUse({ ...last, files: withFiles(last.files, imports) }, [first]),
      editing: first.name,
    }));
    requestRun();
  };
  return (
    <aside class="files" aria-label="Files">
      <div class="row">
        {state.files.map(({ name }) => (
          <button
            key={name}
            type="button"
            aria-pressed={name === file?.name}
            onClick={() => update((last) => ({ ...last, editing: name }))}
          >
            {name}
          </button>
        ))}
        <select
          aria-label="New file, as a copy of"
          value=""
          onChange={({ currentTarget }) => copy(currentTarget.value)}
        >
          <option value="">New from…</option>
          {TEMPLATES.map(({ kind, paths }) => (
            <optgroup key={kind} label={kind}>
              {paths.map((path) => (
                <option key={path} value={path}>
                  {basename(path)}
                </option>
              ))}
            </optgroup>
          ))}
        </select>
      </div>
      {file && <FileEditor {...props} file={file} />}
    </aside>
  );
}
