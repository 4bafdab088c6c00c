/** A report page for the terminal: its paragraphs and tables, without the figures. */
import type { Block, Page } from "../bench/report/page.js";
import { formatTable } from "./output.js";

function formatParagraph(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, "\uFFFD").replace(/(?=.{111})(.{1,110}) /g, "$1\n");
}

export function formatBlocks(blocks: readonly Block[]): string {
  const parts = blocks.flatMap((block) => {
    if (typeof block === "string") return formatParagraph(block);
    if ("figure" in block) return [];
    if ("highlights" in block)
      return block.highlights.map((item) => `${item.label}: ${item.value} (${item.note})`).join("\n");
    return (block.folded === undefined ? "" : `${block.folded}:\n`) + formatTable(block.table);
  });
  return parts.join("\n\n");
}

export function formatPage({ lead, sections }: Page): string {
  return formatBlocks([...lead, ...sections.flatMap(({ title, blocks }) => [`== ${title} ==`, ...blocks])]);
}
