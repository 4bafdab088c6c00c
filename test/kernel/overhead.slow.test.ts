import { expect, test } from "vitest";
import { measureOverhead } from "#bench/index";

// These are emulated cycles, the same on every host.
test("a tick of a large set costs what changed in it, and the work around it is reported", async () => {
  const { cycles, boot, growth } = await measureOverhead({ ticks: 4, growth: [64, 256], growthTicks: 9 });
  expect(cycles.max).toBeLessThan(5000);
  expect(growth[0].cycles.max).toBeLessThan(12_500);
  expect(growth[1].cycles.median).toBeLessThan(4000);
  expect(growth[1].preparation.median).toBeGreaterThan(0);
  expect(growth[1].boot.firstTickCycles).toBeGreaterThan(10 * boot.firstTickCycles);
});
