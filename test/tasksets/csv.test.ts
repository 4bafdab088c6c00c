import { expect, test } from "vitest";
import { read, times } from "./reading";

const CLEAN = "Task,WCET,Period,Deadline\na,0.5,2.5,2\nb,7,31.2,31.2\n";
const GERMAN = CLEAN.replaceAll(",", ";").replaceAll(".", ",");

test.for([
  ["a clean file", CLEAN],
  ["other headings", CLEAN.replace(/.*/, "task_name,C,T,D")],
  ["units in headings", CLEAN.replace(/.*/, " NAME ,Cost [ms],period_ms,Relative deadline (ms)")],
  ["columns in different units", "Task,WCET (µs),Period (ms),D (s)\na,500,2.5,0.002\nb,7000,31.2,0.0312\n"],
  ["symbols in headings", CLEAN.replace(/.*/, "Task,WCET (C_i),Period (T),Deadline (D)")],
  ["Liu's letters", "Task,P,e,D\na,2.5,0.5,2\nb,31.2,7,31.2\n"],
  ["a unit of the table's own", CLEAN.replace(/.*/, "Task,C (jiffies),T (jiffies),D (jiffies)")],
  ["spelt-out units", "Task,wcetMicroseconds,period_msec,D [seconds]\na,500,2.5,0.002\nb,7000,31.2,0.0312\n"],
  ["a mean and a maximum", "Task,Execution time (avg),Execution time (max),T,D\na,0.1,0.5,2.5,2\nb,1,7,31.2,31.2\n"],
  ["a plain time and a maximum", "Task,C,Cmin,Cmax,T,D\na,0.2,0.1,0.5,2.5,2\nb,2,1,7,31.2,31.2\n"],
  ["a least and a longest period", "Task,C,period_max,period_min,D\na,0.5,9,2.5,2\nb,7,99,31.2,31.2\n"],
  ["a row of units", "Task,WCET,Period,D\n,us,ms,ms\na,500,2.5,2\nb,7000,31.2,31.2\n"],
  ["semicolons and decimal commas", GERMAN],
  ["tabs and decimal commas", GERMAN.replaceAll(";", "\t")],
  ["quoted decimal commas", 'Task,WCET,Period,Deadline\na,"0,5","2,5",2\nb,7,"31,2","31,2"'],
  ["aligned columns", "Period and WCET of each task\nTask  WCET Period D\n  a    0.5    2.5 2\n  b      7   31.2\n"],
  ["a sep= line", `sep=;\n${GERMAN}`],
  ["a title", `Engine "B: tasks, WCET, period\n\n${CLEAN}`],
  ["empty rows", CLEAN.replaceAll("\n", "\n\n,,,\n")],
  ["n/a", CLEAN.replace("31.2\n", "N/A\n")],
  ["trailing delimiters", CLEAN.replaceAll("\n", ",,\n")],
  ["comments", CLEAN.replace("\nb", "\n# it's \"slow\nb")],
  ["a row of totals", `${CLEAN}Total,7.5,33.7,\n`],
])("%s gives the same tasks", async ([, text]) => {
  const file = await read("a.csv", text);
  expect(file.taskSet.tasks.map(({ name }) => name)).toEqual(["a", "b"]);
  expect(file.quantum).toBe(0.1);
  expect(times(file)).toEqual([
    [5, 25, 20, 0],
    [70, 312, 312, 0],
  ]);
});

test("a last task named sum is a task", async () => {
  expect(times(await read("a.csv", "Task,C,T\na,1,4\nb,1,4\nsum,2,5\n"))).toHaveLength(3);
});

test("criticality and offsets are read, and other columns are named in a warning", async () => {
  const { taskSet, warnings } = await read("a.txt", "ID,Name,Crit,C,T,Phase,Owner\n1,a,HIGH,1,4,3,0\n2,b,Lo,1,4,,0\n");
  expect(taskSet.tasks).toMatchObject([
    { name: "a", criticality: "hi", offset: 3 },
    { name: "b", criticality: "lo", offset: 0 },
  ]);
  expect(warnings).toEqual([
    'a.txt: ignored columns: "ID", "Owner"',
    expect.stringMatching(/workers is not given, so 7 is assumed/),
  ]);
});

test("a file with no header is read once its columns are named", async () => {
  const text = "a;0,5;2,5\nb;7;31,2\n";
  await expect(read("a.csv", text)).rejects.toThrow(/no header .* "wcet,period".* --columns/);
  expect(times(await read("a.csv", text, { columns: ["name", "wcet", "period"] }))[0]).toEqual([5, 25, 25, 0]);
});

test("other numbers in the table settle what a mark means", async () => {
  expect(times(await read("a.csv", "C;T\n0,5;1.000\n", { quantum: 0.5 }))).toEqual([[1, 2000, 2000, 0]]);
  expect(times(await read("a.csv", "C;T\n0.5;1.000\n", { quantum: 0.5 }))).toEqual([[1, 2, 2, 0]]);
});

test.for([
  ["C;T\n1;1.000\n", /line 2, column "T": "1.000" may be a fraction or thousands/],
  ["Task,WCET\na,1\n", /line 1: the header has no period column/],
  ["C,T\n", /no rows/],
  ["C,T,T\n1,2,3\n", /two columns are headed "T"/],
  ["C,T\n\n1,n/a\n", /line 3, column "T": has no value/],
  ["C,T\n1,4\n#DIV/0!,4\n", /line 3, column "C": "#DIV\/0!" is not a number/],
  ["C,T\n1 ms,4\n", /"1 ms" is not a number/],
  ["C,T\n0,5,4\n", /line 2: 3 cells where the header has 2/],
  ["C,T,D\n1,4,4\n1,4", /line 3: .* cut off/],
  ['C,T\n1,4\n"1,4\n', /after line 2: a quote is not closed/],
  ["Task,C,T\na,1,4\nb,1,0\n", /line 3 \("b"\), period: 0 is too small/],
  ["Execution time (avg),T\n1,4\n", /"Execution time \(avg\)": this is not the worst case/],
  ["C,Period (max)\n1,4\n", /not the worst case; add a column with the minimum/],
  ["C (ms),Period (min)\n1,4\n", /minutes or a minimum/],
  ["C (%),T\n1,4\n", /"%" is not understood/],
  ["C (ms),Period (10 ms)\n1,4\n", /"10" is not understood/],
  ["C(1),C(2),T\n1,2,4\n", /"1" is not understood/],
  ["WCET,WCET 2,T\n1,2,4\n", /"WCET 2": is larger than "WCET"/],
  ["C,Period (Hz)\n1,50\n", /units differ/],
  ["C,Rate\n1,50\n", /its unit is not given/],
  ["C,T (LO),T (HI)\n1,4,8\n", /only a WCET can depend on the criticality level/],
  ["C_LO,C_HI,T\n3,2,4\n", /wcetHi: 2 is below the wcet of 3/],
  ["Task,Speed,Size\na,1,4\n", /the header has no wcet column/],
  [
    "Task ID,Job ID,Arrival min,Arrival max,Cost min,Cost max,Deadline,Priority\n1,1,0,0,1,2,9,9\n",
    /this is a job set/,
  ],
  ["C,T,Criticality\n1,4,2\n", /"2" is not a criticality/],
  ["C (cycles),T (ms)\n1,4\n", /units differ/],
  [`C,T\n${"1,4\n".repeat(5000)}`, /line 4098: more than the limit of 4096 rows/],
])("refusal %#", async ([text, message]) => {
  await expect(read("a.csv", text)).rejects.toThrow(message);
});

test.for([
  "C_LO,C_HI",
  "C(LO),C(HI)",
  "WCET,WCET_HI",
  "LO-WCET,HI-WCET",
  "wcetLow,wcetHigh",
  "CLO,CHI",
  "C^L,C^H",
  "CL,CH",
  "C (normal),C (overrun)",
])("%s are the two WCETs of mixed criticality", async (headings) => {
  const { tasks } = (await read("a.csv", `Crit,T,${headings}\nHI,10,2,8\nLO,10,5,0\n`)).taskSet;
  expect(tasks.map(({ wcet, wcetHi, inputs }) => [wcet, wcetHi, inputs])).toEqual([
    [2, 8, [2]],
    [5, undefined, [0]],
  ]);
});

test.for(["period (Hz)", "Frequency [Hz]", "rate_hz"])("%s is the inverse of a period", async (heading) => {
  expect(times(await read("a.csv", `wcet (us),${heading}\n1000,50\n`))).toEqual([[1, 20, 20, 0]]);
});

test("an absolute deadline counts from the offset", async () => {
  expect(times(await read("a.csv", "C,T,Offset,Deadline (absolute)\n1,10,4,9\n"))).toEqual([[1, 10, 5, 4]]);
});

test("priority, core, jitter and type are obeyed, and their reading is said", async () => {
  const text =
    "Name,C,T,D,Arrival,Prio,Core,Jitter,Type\na,1,5,,,1,0,2,periodic\nb,1,9,,,2,1,0,sporadic\nc,1,,4,7,3,1,,aperiodic\n";
  const { taskSet, warnings } = await read("a.csv", text);
  expect(taskSet).toMatchObject({
    workers: 2,
    tasks: [
      { fixedPriority: 1, worker: 1, jitter: 2 },
      { period: 9, worker: 2 },
      { releases: [7], deadline: 4, offset: 0 },
    ],
  });
  expect(warnings.join()).toMatch(
    /sporadic task is assumed.*released once.*the higher number wins; --priority-order lower.*"0" is worker 1/,
  );
  const turned = await read("a.csv", text, { priorityOrder: "lower" });
  expect(turned.taskSet.tasks.map((task) => task.fixedPriority)).toEqual([-1, -2, -3]);
});

test.for([
  ["a.json", '{"tasks": {"thread0": {"run": 1000, "timer": {"period": 10000}},}}', /an rt-app workload/],
  ["a.amxmi", '<?xml version="1.0"?><am:Amalthea xmlns:am="x"/>', /an Amalthea model/],
])("%s is refused by its format's name", async ([name, text, message]) => {
  await expect(read(name, text)).rejects.toThrow(message);
});
