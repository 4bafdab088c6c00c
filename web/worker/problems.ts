/** From an error to a place in the user's files. A message names a file first, and then a line or a path of keys. */
import { isMap, isNode, isScalar, LineCounter, parseDocument } from "yaml";
import { InputError } from "#emulator/input-error";
import { USER_FOLDER } from "../host/globals.js";
import type { UserFile } from "../state/files.js";
import type { Problem } from "./replies.js";

type Place = Pick<Problem, "line" | "column">;

/** The path of keys that a message names, as in `tasks[2] ("log"), wcet.a: ...` or `... unknown key "perod"`. */
function keysIn(detail: string): (string | number)[] {
  const path = /^[\w$.[\]]+(, [\w.[\]]+)?(?=: )/.exec(detail.replace(/ \("(?:[^"\\]|\\.)*"\)/, ""))?.[0] ?? "";
  const unknown = /unknown key "([^"]*)"/.exec(detail)?.slice(1) ?? [];
  return [...(path.match(/[\w$]+/g) ?? []).map((key) => (/^\d+$/.test(key) ? Number(key) : key)), ...unknown];
}

/** Follows the keys as far as the text has them. The YAML parser reads JSON too. */
function placeOfKeys(text: string, keys: readonly (string | number)[]): Place {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, uniqueKeys: false });
  for (let depth = keys.length; depth > 0; depth--) {
    const [parent, last] = [document.getIn(keys.slice(0, depth - 1), true), keys[depth - 1]];
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && key.value === last)?.key
      : document.getIn(keys.slice(0, depth), true);
    if (!isNode(node) || !node.range) continue;
    const { line, col: column } = lineCounter.linePos(node.range[0]);
    return { line, column };
  }
  return {};
}

function placeOf(detail: string, { text, kind }: UserFile): Place {
  const [, line, column] = /^(?:line )?(\d+)(?:, column (\d+))?\b/.exec(detail) ?? [];
  if (line !== undefined) return { line: Number(line), column: column === undefined ? undefined : Number(column) };
  return text !== undefined && (kind === "task set" || kind === "machine") ? placeOfKeys(text, keysIn(detail)) : {};
}

export function problemOf(error: unknown, files: readonly UserFile[]): Problem {
  if (!(error instanceof InputError)) return { message: `The page has failed: ${String(error)}`, isOurs: true };
  const message = error.message.replaceAll(`${USER_FOLDER}/`, "");
  const mentions = files.flatMap((file) => {
    const name = file.name.replace(/[^\w]/g, "\\$&");
    const detail = new RegExp(`(?:^|[ /(])${name}(?::|,(?= line ))(.*)`).exec(message)?.[1].trim();
    return detail === undefined ? [] : [{ message, file: file.name, ...placeOf(detail, file) }];
  });
  return mentions.find(({ line }) => line !== undefined) ?? mentions[0] ?? { message };
}
