import binaryen from "binaryen";

/** Assembles the text format, without optimising. */
export function wat(text, { keepNames = false } = {}) {
  const module = binaryen.parseText(text, binaryen.Features.All);
  // With these features on, binaryen would pick encodings that no other module needs.
  module.setFeatures(binaryen.Features.All & ~binaryen.Features.GC & ~binaryen.Features.CompactImports);
  binaryen.setDebugInfo(keepNames);
  const bytes = module.emitBinary();
  module.dispose();
  return bytes;
}
