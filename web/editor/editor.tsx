/** CodeMirror, for one file. */
import { javascript } from "@codemirror/lang-javascript";
import { json } from "@codemirror/lang-json";
import { yaml } from "@codemirror/lang-yaml";
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { type Extension, Prec, type Text } from "@codemirror/state";
import { keymap } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { basicSetup, EditorView } from "codemirror";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Problem } from "../worker/replies.js";

/** The colours are the style sheet's, so that they follow the theme. */
const HIGHLIGHTS = HighlightStyle.define([
  { tag: tags.comment, color: "var(--muted)", fontStyle: "italic" },
  { tag: [tags.keyword, tags.propertyName], color: "var(--accent)" },
  { tag: [tags.string, tags.number, tags.bool, tags.typeName], color: "var(--warning)" },
]);

function languageOf(name: string): Extension {
  if (name.endsWith(".ts")) return javascript({ typescript: true });
  if (/\.json$/i.test(name)) return json();
  return /\.ya?ml$/i.test(name) ? yaml() : [];
}

function diagnosticOf({ message, line = 1, column }: Problem, text: Text): Diagnostic {
  const { from, to, text: content } = text.line(Math.max(1, Math.min(line, text.lines)));
  const indent = column === undefined ? content.length - content.trimStart().length : column - 1;
  return { from: Math.min(to, from + indent), to, severity: "error", message };
}

interface Props {
  readonly name: string;
  readonly text: string;
  readonly problem: Problem | undefined;
  /** Whether to scroll to the problem. While the user types, it must not. */
  readonly revealsProblem: boolean;
  onChange(text: string): void;
  onRun(): void;
}

export function Editor(props: Props): JSX.Element {
  const { name, text, problem, revealsProblem } = props;
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  // The editor outlives a render, so its listeners reach the props through this.
  const latest = useRef(props);
  const typed = useRef(text);
  latest.current = props;
  useLayoutEffect(() => {
    const run = (): boolean => {
      latest.current.onRun();
      return true;
    };
    typed.current = text;
    view.current = new EditorView({
      parent: parent.current as HTMLElement,
      doc: text,
      extensions: [
        basicSetup,
        languageOf(name),
        syntaxHighlighting(HIGHLIGHTS),
        lintGutter(),
        EditorView.lineWrapping,
        Prec.highest(keymap.of([{ key: "Mod-Enter", run }])),
        EditorView.contentAttributes.of({ "aria-label": `Text of ${name}` }),
        EditorView.updateListener.of(({ docChanged, state }) => {
          if (!docChanged) return;
          typed.current = state.doc.toString();
          latest.current.onChange(typed.current);
        }),
      ],
    });
    return () => view.current?.destroy();
  }, [name]);
  useLayoutEffect(() => {
    if (text === typed.current) return;
    // A file of the same name was dropped. As a change to the text, that can be undone.
    view.current?.dispatch({ changes: { from: 0, to: view.current.state.doc.length, insert: text } });
  }, [text]);
  useLayoutEffect(() => {
    const editor = view.current as EditorView;
    const marks = problem?.line === undefined ? [] : [diagnosticOf(problem, editor.state.doc)];
    const effects = revealsProblem ? marks.map(({ from }) => EditorView.scrollIntoView(from, { y: "center" })) : [];
    editor.dispatch(setDiagnostics(editor.state, marks), { effects });
  }, [problem, name]);
  return <div class="editor" ref={parent} />;
}
