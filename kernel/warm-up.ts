// Work that takes misses out of the longest ticks: the first ones, and those in which many tasks release together.
import { dueTicks, nextDueTick } from "./due";
import { fillCode, waitLead } from "./hardware";
import { touch } from "./prefetch";
import { LINE_BYTES } from "./table";
import { FEW_TASKS, taskCount } from "./task";

/** Warming costs more cycles than it saves, so it is kept for the ticks that would be longest. */
const MANY_RELEASES = 4;
/** A quarter of the default cache, however much a policy has allocated. */
const MOST_WARMED_BYTES: usize = 8192;
/** Enough for a line and a write-back on a bus of a quarter of the default width. */
const LEAD_CYCLES_PER_LINE = 64;

let dataEnd: usize = 0;

/** At boot. Only the host knows where the kernel's code lies. */
export function loadCode(startAddress: u32, endAddress: u32, lineBytes: u32): void {
  for (let address = startAddress; address < endAddress; address += lineBytes) fillCode(address);
}

/** Once boot has allocated everything. */
export function noteDataEnd(): void {
  dataEnd = min(heap.alloc(0), __heap_base + MOST_WARMED_BYTES);
}

/** A large set's data would not stay in the cache. */
export function isWorthWarming(tick: i32): bool {
  if (tick !== nextDueTick || taskCount > FEW_TASKS) return false;
  let releases = 0;
  for (let index = 0, count = taskCount; index < count; index++) releases += i32(dueTicks[index] === tick);
  return releases >= MANY_RELEASES;
}

/** Any sooner, and the workers would evict the lines again. */
export function waitToWarmData(): void {
  waitLead(i32((dataEnd - __heap_base) / LINE_BYTES) * LEAD_CYCLES_PER_LINE);
}

export function warmData(): void {
  for (let address = __heap_base, end = dataEnd; address < end; address += LINE_BYTES) touch(load<i32>(address));
}
