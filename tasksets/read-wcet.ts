import { z } from "zod";
import { parseDocument } from "../support/read-document.js";
import { validate } from "../support/read-schema.js";
import { readText } from "../support/read-text.js";
import { wcetFunctionShape } from "./schema.js";
import type { WcetFunction } from "./wcet-function.js";

/** The `fit` of a saved `rmtp wcet` or `rmtp fit` result, or a file that holds just a function. */
export function readWcetFunction(path: string): WcetFunction {
  const document = parseDocument(readText(path), path);
  if (typeof document === "object" && document !== null && "a" in document) {
    return validate(z.strictObject(wcetFunctionShape), document, path);
  }
  return validate(z.object({ fit: z.object(wcetFunctionShape) }), document, path).fit;
}
