/** Numbers as people read them, the same in every locale. */

/** With thousands separators, and exactly `decimals` places. */
export function formatNumber(value: number, decimals = 0): string {
  return value.toLocaleString("en-US", {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
    signDisplay: "negative",
  });
}

export function formatPercent(fraction: number, decimals = 1): string {
  return `${formatNumber(fraction * 100, decimals)}%`;
}

/** A relative change, with its sign. */
export function formatChange(fraction: number): string {
  const text = formatPercent(fraction);
  return text.startsWith("-") ? text : `+${text}`;
}

export function countOf(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}
