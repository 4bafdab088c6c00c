import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runTaskSet } from "#runtime/runs/run";
import { scratchFolder } from "../helpers/cli";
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
  [simsoXml([TASK.replace("Periodic", "Bursty")]), /"bursty" is no task_type/],
  [simsoXml([`${TASK} followed_by="2"`]), /followed_by: no task has the id 2/],
  [simsoXml([`${TASK} id="2" followed_by="2"`]), /task 2 has other releases too/],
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

const under = (scheduler, tasks) => simsoXml(tasks).replace("<processors>", `<sched ${scheduler}/><processors>`);

test("sporadic tasks, followers and late jobs are read as SimSo reads them", async () => {
  const { taskSet } = await read(
    "a.xml",
    under('class="simso.schedulers.FP"', [
      'name="T" id="1" task_type="Sporadic" period="5" deadline="9" WCET="1" list_activation_dates="20, 3" followed_by="2" priority="4"',
      'name="T" id="2" task_type="APeriodic" period="0" deadline="4" WCET="0" abort_on_miss="false"',
    ]),
  );
  expect(taskSet).toMatchObject({
    policy: "fp",
    tasks: [
      { name: "T", releases: [3, 20], period: 5, deadline: 9, fixedPriority: 4 },
      { name: "T #2", after: "T", wcet: 0, onMiss: "continue", fixedPriority: 0 },
    ],
  });
});

test.for([
  ['class="simso.schedulers.P_EDF"', "edf", [2, 1, 1]],
  ['class="simso.schedulers.P_RM"', "rm", [1, 2, 1]],
  ['className="../schedulers/PD2.py"', "pd2", undefined],
  ['class="simso.schedulers.LLF"', undefined, undefined],
])("%s is the policy %s", async ([scheduler, policy, partition]) => {
  const { taskSet } = await read(
    "a.xml",
    under(
      scheduler,
      [3, 5, 4].map((wcet) => `period="10" WCET="${wcet}"`),
    ),
  );
  expect([taskSet.policy, taskSet.partition]).toEqual([policy, partition]);
});

test("what the file says of the other elements is not ignored in silence", async () => {
  const text = simsoXml([TASK])
    .replace('etm="wcet"', 'use_wcet="no"')
    .replace("<processors>", '<processors migration_overhead="5">');
  expect((await read("a.xml", text)).warnings.join()).toMatch(/use_wcet="no" is ignored.*"migration_overhead"/);
});

test("tasks that repeat both a name and an id get short names of their own", async () => {
  const { taskSet } = await read("a.xml", simsoXml(Array(300).fill('name="a" id="1" period="900" WCET="1"')));
  expect([0, 1, 299].map((index) => taskSet.tasks[index].name)).toEqual(["a", "a #1", "a #1.300"]);
});

test("fewer workers than a fixed partition names are refused, unless another policy replaces it", async () => {
  const path = join(scratchFolder(), "a.xml");
  const processors = [1, 2, 3].map((id) => `<processor id="${id}"/>`).join("");
  const text = simsoXml(['name="a" period="5" WCET="1" cpu="3"'], processors);
  writeFileSync(path, text.replace("<processors>", '<sched class="Fixed_PEDF"/><processors>'));
  await expect(runTaskSet(path, { workers: 2 })).rejects.toThrow(/task "a" has a worker above 2/);
  expect((await runTaskSet(path, { workers: 2, policy: "edf" })).hi).toMatchObject({ finished: 10, missed: 0 });
});
