import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { z } from "zod";
import { machineSchema } from "#support/machine-file";
import { packagePath } from "#support/package-path";
import { taskSetSchema } from "#tasksets/schema";

// After a change to a format or to the machine's parameters, `npx vitest run schemas -u` writes the files anew.
test.for([
  ["task-set", taskSetSchema],
  ["machine", machineSchema],
])("the published %s schema is the one that the reader applies", async ([name, schema]) => {
  const text = `${JSON.stringify(z.toJSONSchema(schema, { io: "input" }), null, 2)}\n`;
  await expect(text).toMatchFileSnapshot(packagePath(`schemas/${name}.schema.json`));
});

test("the published schema admits the example and refuses a misspelt key", () => {
  const read = (path) => JSON.parse(readFileSync(packagePath(path), "utf8"));
  const published = z.fromJSONSchema(read("schemas/task-set.schema.json"));
  expect(published.safeParse(read("examples/tasksets/sort-and-log.json")).success).toBe(true);
  expect(published.safeParse({ tasks: [{ period: 4, wcet: 1, ofset: 1 }] }).success).toBe(false);
});
