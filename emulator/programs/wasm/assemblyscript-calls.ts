/** What AssemblyScript's standard library imports, but for `abort`. Its text goes where Node would send it. */
import type { Context } from "../../core/context.js";
import { formatAddress } from "../../program.js";
import { GuestStop } from "../linux/call.js";
import type { Clocks } from "../linux/clocks.js";
import type { Writer } from "../linux/open-file.js";
import type { Surroundings } from "../linux/surroundings.js";
import type { ImportTable } from "./host-imports.js";
import { readString } from "./linear-memory.js";

const SEED_BYTES = 6;

export function assemblyScriptCalls(context: Context, clocks: Clocks, surroundings: Surroundings): ImportTable {
  const { output, error } = surroundings.streams;
  const timers = new Map<string, number>();
  const milliseconds = (): number => Number(clocks.now()) / 1e6;
  const text = (address: number): string => {
    const string = address === 0 ? "null" : readString(context, address);
    if (string === undefined) throw new GuestStop(`there is no string to print at ${formatAddress(address)}`);
    return string;
  };
  const print = (write: Writer, line: string): void => write(Buffer.from(`${line}\n`));
  const printTo = (write: Writer) => (address: number) => print(write, text(address));
  const printTimer = (label: string): string => {
    const start = timers.get(label);
    if (start === undefined) print(error, `there is no timer named ${label}`);
    else print(output, `${label}: ${(milliseconds() - start).toFixed(3)}ms`);
    return label;
  };
  return {
    "console.log": printTo(output),
    "console.info": printTo(output),
    "console.debug": printTo(output),
    "console.warn": printTo(error),
    "console.error": printTo(error),
    "console.assert": (holds: number, message: number) => holds || print(error, `Assertion failed: ${text(message)}`),
    "console.time": (label: number) => timers.set(text(label), milliseconds()),
    "console.timeLog": (label: number) => printTimer(text(label)),
    "console.timeEnd": (label: number) => timers.delete(printTimer(text(label))),
    // Not to the job's output, so that a controller can be traced while it drives a plant.
    trace: (message: number, count: number, ...values: number[]) =>
      print(error, `trace: ${text(message)}${count > 0 ? " " : ""}${values.slice(0, count).join(", ")}`),
    seed: () => 1 + surroundings.randomBytes(SEED_BYTES).reduce((seed, byte) => seed * 256 + byte, 0),
    "Date.now": () => Math.floor(milliseconds()),
    "performance.now": milliseconds,
  };
}
