/** What the commands make of a file that holds results: `rmtp fit`, `rmtp merge`, and the replay of a recording. */
import { replayRecording } from "#bench/hil/replay";
import { summaryTable } from "#bench/hil/summary";
import type { Block } from "#bench/report/page";
import { mergeShards } from "#bench/sweep/merge";
import { describeSweep, sweepTable } from "#bench/sweep/report";
import type { Fitted } from "#bench/wcet/fit";
import { fitWcet } from "#bench/wcet/fit-file";
import { FIT_OPTIONS } from "#bench/wcet/options";
import { fitFilePage } from "#bench/wcet/views/pages";
import { resolve } from "#support/paths";
import { READ_OPTIONS } from "#tasksets/options";
import type { Words } from "../state/words.js";
import { parseOptions } from "./job.js";

export interface StoredValue {
  readonly blocks: readonly Block[];
  readonly warnings: readonly string[];
  readonly fitted?: Fitted;
}

async function fit(words: Words): Promise<StoredValue> {
  const fitted = await fitWcet(words.operand, parseOptions(FIT_OPTIONS, words));
  const { lead, sections } = fitFilePage(fitted);
  return { fitted, blocks: [...lead, ...sections.flatMap(({ blocks }) => blocks)], warnings: fitted.warnings };
}

async function merge({ operand }: Words): Promise<StoredValue> {
  const result = await mergeShards(resolve(operand));
  return { blocks: [describeSweep(result), { table: sweepTable(result) }], warnings: [] };
}

async function replay(words: Words): Promise<StoredValue> {
  const result = await replayRecording(words.operand, words.options.replay, parseOptions(READ_OPTIONS, words));
  const { firstDifference } = result.replay;
  const table = summaryTable([result]).filter(([label]) => !String(label).startsWith("digest"));
  const verdict = firstDifference === undefined ? "Every event is as recorded." : `The run differs: ${firstDifference}`;
  return { blocks: [verdict, { table }], warnings: result.warnings };
}

export function stored(words: Words): Promise<StoredValue> {
  return { fit, merge, hil: replay }[words.command as "fit" | "merge" | "hil"](words);
}
