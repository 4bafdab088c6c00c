import { parseTaskSet } from "#tasksets/read";

/** An object is read as JSON. */
export function read(name, content, options = {}) {
  return parseTaskSet(Buffer.from(typeof content === "string" ? content : JSON.stringify(content)), name, options);
}

/** Of each task: WCET, period, deadline and offset, in ticks. */
export function times({ taskSet }) {
  return taskSet.tasks.map(({ wcet, period, deadline, offset }) => [wcet, period, deadline, offset]);
}

export function simsoXml(tasks, processors = '<processor id="1"/><processor id="2"/>') {
  return `<?xml version="1.0" ?>
<simulation duration="50000" cycles_per_ms="1000" etm="wcet">
  <processors>${processors}</processors>
  <tasks>${tasks.map((attributes) => `<task ${attributes}/>`).join("\n")}</tasks>
</simulation>`;
}
