import { onTestFinished, vi } from "vitest";

/** Counts the regions that are compiled from here on, since a short run would only be interpreted. */
export function watchCompiling() {
  const { Instance } = WebAssembly;
  let regions = 0;
  // biome-ignore lint/complexity/useArrowFunction: it is called with `new`
  const spy = vi.spyOn(WebAssembly, "Instance").mockImplementation(function (module, imports) {
    if ("core" in imports) regions++;
    return new Instance(module, imports);
  });
  onTestFinished(() => spy.mockRestore());
  return () => regions;
}
