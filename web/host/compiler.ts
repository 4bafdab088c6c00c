/** Stands for toolchain/asc.ts. It takes seconds, so a result is kept until one of its sources changes. */

import { basename } from "pathe";
import { packagePath } from "#support/package-path";
import { fileExists, readBytes, readText } from "#support/read-text";
import { type Compiled, runCompiler as compile } from "#toolchain/asc";
import type { Target } from "#toolchain/source-paths";
import { reportProgress } from "../worker/replies.js";

const results = new Map<string, { readonly compiled: Compiled; readonly texts: string }>();

function textsOf({ sources }: Compiled): string {
  return JSON.stringify(sources.map((path) => fileExists(path) && readText(path)));
}

export async function runCompiler(target: Target): Promise<Compiled> {
  // The build has compiled what the page itself runs.
  const built = `${target.path}.wasm`;
  if (built.startsWith(packagePath("")) && fileExists(built)) return { wasm: readBytes(built), sources: [target.path] };
  const key = JSON.stringify(target);
  const kept = results.get(key);
  if (kept && kept.texts === textsOf(kept.compiled)) return kept.compiled;
  reportProgress(`compiling ${basename(target.path)}`, 0, 0);
  const compiled = await compile(target);
  results.set(key, { compiled, texts: textsOf(compiled) });
  return compiled;
}
