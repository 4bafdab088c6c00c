import { expect, test } from "vitest";
import { read, times } from "./reading";

const CLEAN = "Task,WCET,Period,Deadline\na,0.5,2.5,2\nb,7,31.2,31.2\n";
const GERMAN = CLEAN.replaceAll(",", ";").replaceAll(".", ",");

test.for([
  ["a clean file", CLEAN],
  ["other headings", CLEAN.replace(/.*/, "task_name,C,T,D")],
  ["units in headings", CLEAN.replace(/.*/, " NAME ,Cost [ms],period_ms,Relative deadline (ms)")],
  ["columns in different units", "Task,WCET (µs),Period (ms),D (s)\na,500,2.5,0.002\nb,7000,31.2,0.0312\n"],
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
  const { taskSet, warnings } = await read("a.txt", "ID,Name,Crit,C,T,Phase,Jitter\n1,a,HIGH,1,4,3,0\n2,b,Lo,1,4,,0\n");
  expect(taskSet.tasks).toMatchObject([
    { name: "a", criticality: "hi", offset: 3 },
    { name: "b", criticality: "lo", offset: 0 },
  ]);
  expect(warnings).toEqual(['a.txt: ignored columns: "ID", "Jitter"']);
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
  ["C,T,Type\n1,4,Sporadic\n", /"Sporadic" tasks cannot be modelled/],
  ["C,T,Criticality\n1,4,2\n", /"2" is not a criticality/],
  ["C (cycles),T (ms)\n1,4\n", /units differ/],
  [`C,T\n${"1,4\n".repeat(5000)}`, /line 4098: more than the limit of 4096 rows/],
])("refusal %#", async ([text, message]) => {
  await expect(read("a.csv", text)).rejects.toThrow(message);
});
