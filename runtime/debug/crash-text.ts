/** A crash, for people. */
import { formatAddress } from "../../emulator/program.js";
import type { Crash, Frame } from "./crash.js";

const REGISTERS_IN_A_LINE = 6;
const MAX_OUTPUT_LINES = 20;

function formatFrame({ depth, address, function: name, offset, file, line }: Frame): string {
  const place =
    name === null ? "no symbol" : offset === undefined ? `${name} (inlined)` : `${name}+0x${offset.toString(16)}`;
  return `${`#${depth}`.padEnd(3)} ${formatAddress(address)}  ${place}${file === undefined ? "" : `  at ${file}:${line}`}`;
}

/** A recursion is cut short after two of its calls. */
function formatBacktrace(backtrace: readonly Frame[]): string[] {
  const addressAt = (wanted: number): number | undefined => backtrace.find(({ depth }) => depth === wanted)?.address;
  const depths = [...new Set(backtrace.map(({ depth }) => depth))];
  const shown = backtrace.filter(({ depth, address }) =>
    [1, 2].some((back) => addressAt(depths[depths.indexOf(depth) - back]) !== address),
  );
  return shown.flatMap((frame, at) => {
    const skipped = frame.depth - (shown[at - 1]?.depth ?? 0) - 1;
    return [...(skipped > 0 ? [`... ${skipped} more calls`] : []), formatFrame(frame)];
  });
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
    [isOutputShown ? "output so far that was never flushed" : "output so far"]:
      output === ""
        ? []
        : output
            .replace(/\r?\n$/, "")
            .split(/\r?\n/)
            .slice(-MAX_OUTPUT_LINES),
  };
  return Object.entries(parts)
    .flatMap(([title, lines]) => (lines.length === 0 ? [] : [`${title}:`, ...lines.map((line) => `  ${line}`)]))
    .map((line) => line.replace(/[^\P{Cc}\t]/gu, "\uFFFD"))
    .join("\n");
}
