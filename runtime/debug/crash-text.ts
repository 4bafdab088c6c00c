/** A crash, for people. */
import { formatAddress } from "../../emulator/program.js";
import type { Crash, Frame } from "./crash.js";

const REGISTERS_IN_A_LINE = 6;
const MAX_OUTPUT_LINES = 20;

function formatFunction({ function: name, offset }: Frame): string {
  if (name === null) return "no symbol";
  return offset === undefined ? `${name} (inlined)` : `${name}+0x${offset.toString(16)}`;
}

function formatFrame(frame: Frame): string {
  const { depth, address, file, line } = frame;
  const source = file === undefined ? "" : `  at ${file}:${line}`;
  return `#${String(depth).padEnd(2)} ${formatAddress(address)}  ${formatFunction(frame)}${source}`;
}

/** A recursion is cut short after two of its calls. */
function formatBacktrace(backtrace: readonly Frame[]): string[] {
  const calls = [...new Map(backtrace.map(({ depth, address }) => [depth, address]))];
  const repeats = calls.filter(([, address], at) => address === calls[at - 1]?.[1] && address === calls[at - 2]?.[1]);
  const shown = backtrace.filter((frame) => !repeats.some(([depth]) => depth === frame.depth));
  return shown.flatMap((frame, at) => {
    const skipped = frame.depth - (shown[at - 1]?.depth ?? 0) - 1;
    return [...(skipped > 0 ? [`... ${skipped} more calls`] : []), formatFrame(frame)];
  });
}

function lastLines(text: string): string[] {
  const lines = text === "" ? [] : text.replace(/\r?\n$/, "").split(/\r?\n/);
  return lines.slice(-MAX_OUTPUT_LINES);
}

function formatRegisters(registers: Crash["registers"]): string[] {
  const cells = Object.entries(registers).map(
    ([name, value]) => `${name.padStart(4)} ${formatAddress(value).slice(2)}`,
  );
  return Array.from({ length: Math.ceil(cells.length / REGISTERS_IN_A_LINE) }, (_, row) =>
    cells.slice(row * REGISTERS_IN_A_LINE, (row + 1) * REGISTERS_IN_A_LINE).join("  "),
  );
}

/** With `isOutputShown`, what the guest flushed has been printed already. Safe for a terminal. */
export function formatCrash(crash: Crash, isOutputShown = false): string {
  const output = isOutputShown ? crash.unflushedOutput : crash.output;
  const parts = {
    backtrace: formatBacktrace(crash.backtrace),
    registers: formatRegisters(crash.registers),
    [isOutputShown ? "output so far that was never flushed" : "output so far"]: lastLines(output),
  };
  return Object.entries(parts)
    .flatMap(([title, lines]) => (lines.length === 0 ? [] : [`${title}:`, ...lines.map((line) => `  ${line}`)]))
    .map((line) => line.replace(/[^\P{Cc}\t]/gu, "\uFFFD"))
    .join("\n");
}
