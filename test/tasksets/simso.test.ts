import { expect, test } from "vitest";
import { read, simsoXml, times } from "./reading";

const TASK = 'name="a &amp; &#98;" task_type="Periodic" period="31.2" deadline="15" WCET="7" activationDate="5"';

test("times are milliseconds, and the duration is cycles", async () => {
  const file = await read("a.xml", simsoXml([TASK]));
  expect(file.quantum).toBe(0.2);
  expect(times(file)).toEqual([[35, 156, 75, 25]]);
  expect(file.taskSet).toMatchObject({ workers: 2, durationTicks: 250, tasks: [{ name: "a & b", criticality: "hi" }] });
});

test("a common speed divides the WCET", async () => {
  expect(times(await read("a.xml", simsoXml([TASK], '<processor speed="2"/>')))[0]).toEqual([35, 312, 150, 50]);
});

test("overheads and unknown attributes are named in a warning", async () => {
  const { warnings } = await read("a.xml", simsoXml([`${TASK} ACET="0" prio="1"`], '<processor cs_overhead="9"/>'));
  expect(warnings).toContain('a.xml: ignored attributes: "prio", "cs_overhead"');
});

test.for([
  [simsoXml([TASK.replace("Periodic", "APeriodic")]), /"aperiodic" tasks cannot be modelled/],
  [simsoXml([TASK.replace("Periodic", "Sporadic")]), /"sporadic" tasks cannot be modelled/],
  [simsoXml(['periodic="no" period="4" WCET="1"']), /"aperiodic" tasks cannot be modelled/],
  [simsoXml([`${TASK} followed_by="2"`]), /followed_by/],
  [simsoXml([TASK.replace('"15"', '"40"')]), /deadline: 40 is past the period of 31.2/],
  [simsoXml([TASK], '<processor speed="1.0"/><processor speed="0.5"/>'), /unequal speed \(1 and 0.5\)/],
  [simsoXml([TASK], ""), /no processor/],
  [simsoXml([TASK.replace('"7"', '"7,5"')]), /WCET: "7,5" is not a number/],
  [simsoXml([TASK]).slice(0, -30), /not valid XML/],
  ["<tasks/>", /root element is not <simulation>/],
  ['<!DOCTYPE a [<!ENTITY b "c">]><simulation/>', /entity declarations/],
  [`${"<a>".repeat(5000)}${"</a>".repeat(5000)}`, /32 levels/],
])("refusal %#", async ([text, message]) => {
  await expect(read("a.xml", text)).rejects.toThrow(message);
});
