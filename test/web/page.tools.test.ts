import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { deflateRawSync, gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { serveSite } from "#bench/ui/server";
import { readSite } from "#bench/ui/site";
import { packagePath } from "#support/package-path";
import { rmtp, rmtpJson, scratchFolder } from "../helpers/cli";
import { compileCText } from "../helpers/elf";
import { needTools } from "../helpers/needs";
import { overrunSet } from "../runtime/runs/support";
import { chosenJob, hostFolder, press, useBrowser, windowText } from "./browser";

const open = useBrowser();
const server = await serveSite(0);
afterAll(server.close);

const RELEASED = packagePath("test/releases/fixtures/ab71967");
const view = (page) => page.locator("main > section:not([hidden])");
const field = (page, label) => view(page).getByLabel(label, { exact: true });
const fromDisk = (path) => ({ [basename(path)]: readFileSync(path) });
const soon = (read) => expect.poll(read, { timeout: 100_000 });

/** As from the desktop. `files` has contents by name. */
async function drop(page, files) {
  const contents = Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString("base64")]);
  await page.locator("main").evaluate((main, entries) => {
    const dataTransfer = new DataTransfer();
    for (const [name, base64] of entries) {
      dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
    }
    main.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, contents);
}

async function download(page, button) {
  const [file] = await Promise.all([page.waitForEvent("download"), button.click()]);
  return readFileSync(await file.path(), "utf8");
}

/** Waits for the result whose command holds `words`, and runs that command in `folder`. The two must be equal. */
async function expectCommandsResult(page, words, folder) {
  const line = view(page).locator(".repeat", { hasText: words });
  await line.or(view(page).getByRole("alert")).first().waitFor();
  expect(await view(page).getByRole("alert").allTextContents()).toEqual([]);
  const shown = JSON.parse((await download(page, line.getByRole("button"))).replaceAll("/files/", `${folder}/`));
  const [, ...args] = (await line.locator("code").textContent()).replaceAll("'", "").split(" ");
  expect(shown).toEqual(rmtpJson(args, { cwd: folder }));
  return shown;
}

/** A folder with these files, and with a machine.yaml that changes nothing, as the page's does. */
function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries({ "machine.yaml": "{}", ...files }))
    writeFileSync(join(folder, name), content);
  return folder;
}

async function replaceText(page, text) {
  await page.locator(".cm-content").click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

/** What the pointer is told along the kernel's lane, without the cycles. */
async function kernelTips(page) {
  const canvas = page.locator("canvas[data-drawn]");
  const { x, y, width } = await canvas.boundingBox();
  const tips = new Set();
  for (let offset = 110; offset < width; offset += 12) {
    await canvas.dispatchEvent("pointermove", { clientX: x + offset, clientY: y + 27 });
    for (const tip of await page.locator(".timeline-tip").allTextContents()) tips.add(tip.replace(/, .*/, ""));
  }
  return [...tips];
}

const markedLine = (page) => page.locator(".cm-line:has(.cm-lintRange-error)").textContent();

test("written under a sub-path, it opens on two runs that equal the command's, and a run in the browser does too", async (context) => {
  const folder = folderWith({});
  expect(rmtp(["ui", "--out", join(folder, "deep/er")]).status).toBe(0);
  const page = await open(context, `${await hostFolder(folder)}deep/er/`);
  await page.locator("canvas[data-drawn]").nth(1).waitFor();
  expect(await page.locator(".timeline-run h3").allTextContents()).toEqual([
    expect.stringMatching(/^dmc on the fast engine.* [1-9]\d* dropped/),
    expect.stringMatching(/^guarded on the fast engine/),
  ]);
  expect(await page.evaluate(() => document.querySelector("main").scrollWidth <= innerWidth)).toBe(true);

  await press(page, "Edit");
  writeFileSync(
    join(folder, "paper.yaml"),
    await download(page, page.getByRole("button", { name: "Save", exact: true })),
  );
  await expectCommandsResult(page, "--policy dmc", folder);
  await field(page, "Seed").fill("7");
  await field(page, "Ticks").fill("30");
  await page.keyboard.press("Enter");
  await expectCommandsResult(page, /--policy guarded.*--seed 7/, folder);

  // Even with the editor and the emulator, and none of it is the compiler.
  const site = readSite();
  const names = new Set(page.askedFor.map((url) => url.split("/").at(-1) || "index.html"));
  expect([...names].reduce((sum, name) => sum + gzipSync(site.get(name)).length, 0)).toBeLessThan(1_500_000);
  expect([...names].filter((name) => /^(asc|assemblyscript|binaryen)/.test(name))).toEqual([]);
});

test("the timeline leads from a drop to its overrun and down to cycles, by pointer and by keys; names stay text", async (context) => {
  const name = "<img src=x onerror=f()>";
  const page = await open(context, server.url, { colorScheme: "dark" });
  await drop(page, { "set.json": JSON.stringify(overrunSet("burst", name)) });
  await page.getByText("dmc on the ideal engine").first().waitFor();
  await field(page, "Ticks").fill("12");
  await field(page, "Engine").selectOption("fast");
  await soon(() => page.locator(".timeline-place").textContent()).toBe("Ticks 0 to 12 of 12");

  // The three lanes are 26 pixels high, below a ruler of 20; the labels take 104.
  const canvas = page.locator("canvas[data-drawn]");
  const { width } = await canvas.boundingBox();
  const at = (tick, lane) => ({
    position: { x: 104 + (width - 104) * (0.008 + (0.984 * tick) / 12), y: 33 + 26 * lane },
  });
  await canvas.click(at(0, 2));
  expect(await chosenJob(page)).toMatchObject({ name: `${name} job 0`, Fate: "dropped at tick 0", Response: "none" });
  await press(page, "Go to the overrun");
  const overrun = { name: "burst job 0", "Input size n": "4", Budget: "4 ticks", Response: "5 ticks" };
  expect(await chosenJob(page)).toMatchObject({ ...overrun, Overrun: "2 ticks above C(l) = 2" });
  await canvas.click(at(8, 1));
  expect(await chosenJob(page)).toMatchObject({ name: "burst job 1", "Input size n": "2", Budget: "2 ticks" });

  const names = [];
  for (const key of ["ArrowDown", ",", "Escape", "n", "o", "."]) {
    await page.keyboard.press(key);
    names.push((await chosenJob(page)).name);
  }
  expect(names).toEqual([`${name} job 1`, `${name} job 0`, undefined, `${name} job 0`, "burst job 0", "burst job 1"]);
  await page.keyboard.press("k");
  expect(await kernelTips(page)).toEqual(
    ["release", "FIND_DROP", "selection", "dispatch"].map((phase) => `Kernel in tick 6: ${phase}`),
  );
  for (let count = 0; count < 12; count++) await page.keyboard.press("+");
  const [from, to] = /^Tick 6, cycles (\S+) to (\S+)$/
    .exec(await windowText(page))
    .slice(1)
    .map((text) => Number(text.replace(",", "")));
  expect(to - from).toBe(16);

  for (const key of ["0", "+"]) await page.keyboard.press(key);
  expect(await windowText(page)).toBe("Ticks 3 to 9");
  await canvas.dragTo(canvas, { sourcePosition: at(8, 1).position, targetPosition: at(4, 1).position });
  expect(await windowText(page)).toBe("Ticks 5 to 11");

  const paper = () => canvas.evaluate((each) => each.getContext("2d").getImageData(2, each.height - 1, 1, 1).data[0]);
  expect(await paper()).toBeLessThan(50);
  await page.emulateMedia({ colorScheme: "light" });
  await soon(paper).toBe(255);
  expect(await page.locator("td").allTextContents()).toContain(name);
  expect(await page.locator("img").count()).toBe(0);
});

test("the kernel's preparation, which only large sets have, is drawn and named; keys work from a button", async (context) => {
  const page = await open(context, server.url);
  await drop(page, { "set.json": JSON.stringify({ workers: 2, tasks: Array(40).fill({ period: 40, wcet: 1 }) }) });
  await page.getByText("dmc on the ideal engine").first().waitFor();
  await field(page, "Ticks").fill("4");
  await field(page, "Engine").selectOption("fast");
  await soon(() => page.locator(".timeline-place").textContent()).toBe("Ticks 0 to 4 of 4");
  await press(page, "Whole run");
  await page.keyboard.press("k");
  expect(await kernelTips(page)).toContainEqual(expect.stringMatching(/^Kernel in tick \d: preparation$/));
});

test("errors show at their line, and a link carries the files, the settings and the view", async (context) => {
  const page = await open(context, server.url);
  const text = (period) =>
    `workers: 1\ntasks:\n  - { name: a, period: 4, wcet: 3 }\n  - name: b\n    period: ${period}\n    wcet: 3\n`;
  await press(page, "Edit");
  await replaceText(page, text("soon"));
  expect(await markedLine(page)).toBe("    period: soon");
  await replaceText(page, text(5));
  await press(page, "machine.yaml");
  await replaceText(page, "tickCycles: 5000\nmemoryLatency: 80\n");
  await page.keyboard.press("ControlOrMeta+Enter");
  expect(await view(page).getByRole("alert").textContent()).toContain('machine.yaml: unknown key "memoryLatency"');
  expect(await markedLine(page)).toBe("memoryLatency: 80");
  await replaceText(page, "tickCycles: 5000\n");
  await field(page, "Engine").selectOption("ideal");
  for (const name of ["Next lost job", "Next lost job", "By thread", "Copy link"]) await press(page, name);
  await page.locator(".notice").waitFor();

  const other = await open(context, page.url());
  await other.locator(".timeline-job h3").waitFor();
  await other.locator(".cm-content").waitFor();
  expect([await chosenJob(other), await windowText(other)]).toEqual([await chosenJob(page), await windowText(page)]);
  expect(await other.locator("[aria-pressed=true]").allTextContents()).toEqual(["Edit", "By thread", "machine.yaml"]);
  await expectCommandsResult(
    other,
    "--policy dmc",
    folderWith({ "paper.yaml": text(5), "machine.yaml": "tickCycles: 5000" }),
  );
  await other.goto(page.url().slice(0, -20));
  expect(await other.locator(".notice").textContent()).toContain("This link is damaged");
});

test("a link in the first format opens, its endless run can be stopped, and the page runs again", async (context) => {
  const state = {
    view: "schedule",
    settings: { taskSet: "set.json", machine: "", policy: "dmc", otherPolicy: "", engine: "fast", ticks: "100000000" },
    files: [{ name: "set.json", kind: "task set", text: JSON.stringify(overrunSet()) }],
    viewpoint: { rows: "both" },
  };
  const page = await open(context, `${server.url}#v1=${deflateRawSync(JSON.stringify(state)).toString("base64url")}`);
  await page.locator("progress").waitFor();
  await press(page, "Stop");
  await soon(() => page.workers().length).toBe(0);
  expect(await page.locator(".state").textContent()).toBe("Stopped");
  await field(page, "Ticks").fill("3");
  await press(page, "Run");
  await soon(() => windowText(page)).toBe("Ticks 0 to 3");
});

test("the compiler takes a policy and a workload, and marks the line of an error", async (context) => {
  const page = await open(context, server.url);
  const policy =
    'import { Task } from "rmtp/policy";\nexport function rank(task: Task): u64 {\n  return 1000 - task.perod;\n}\n';
  const tasks = [
    { name: "sum", period: 4, wcet: 2, inputs: [100], hiLimit: 100, workload: "../elsewhere/adler32.ts" },
    { name: "slow", period: 8, wcet: 5 },
  ];
  await drop(page, { "set.json": JSON.stringify({ workers: 1, tasks }), "mine.ts": policy });
  expect(await markedLine(page)).toBe("  return 1000 - task.perod;");
  await replaceText(page, policy.replace("perod", "period"));
  await field(page, "Ticks").fill("16");
  await field(page, "Engine").selectOption("fast");
  await view(page).getByRole("alert").getByText("adler32.ts: no such file").waitFor();
  await drop(page, fromDisk(packagePath("examples/workloads/adler32.ts")));
  const line = view(page).locator(".repeat", { hasText: "--engine fast" });
  const { tasks: responses, execution } = JSON.parse(await download(page, line.getByRole("button")));
  // The longer period wins, so "slow" takes ticks 0 to 4, and every other job of "sum" misses.
  expect(responses).toMatchObject([
    { jobs: 4, missed: 2 },
    { missed: 0, worstResponse: 5 },
  ]);
  expect(execution.tasks).toMatchObject([{ task: "sum", jobs: 2 }]);
});

test("qsort's points arrive one by one, and they and the overhead equal the commands'", async (context) => {
  const files = { "set.json": JSON.stringify(overrunSet()) };
  const [page, folder] = [await open(context, server.url), folderWith(files)];
  await press(page, "Measure a WCET");
  await field(page, "Sizes").fill("50:200:50");
  await field(page, "Repeats").fill("1");
  await field(page, "Machine").selectOption("paper");
  await page.evaluate(() => {
    window.counts = [];
    const note = () => window.counts.push(/at (\d+) sizes/.exec(document.querySelector(".chart")?.ariaLabel)?.[1]);
    new MutationObserver(note).observe(document.body, { subtree: true, attributes: true, childList: true });
  });
  await press(page, "Run");
  const { points } = await expectCommandsResult(page, "--sizes 50:200:50", folder);
  expect(await view(page).locator(".notice").textContent()).toContain("by construction");
  expect((await page.evaluate("counts")).filter((count, at, all) => count !== all[at - 1]).slice(-3)).toEqual([
    "2",
    "3",
    "4",
  ]);
  expect(await page.locator(".u-legend").textContent()).toContain("The paper's");
  const { stallCycles, cycles } = points[3];
  expect(await page.locator(".stalls tr", { hasText: "busy units" }).textContent()).toContain(
    `${((100 * stallCycles.unit) / cycles).toFixed(1)}%`,
  );

  await drop(page, files);
  await press(page, "Overhead");
  await field(page, "Ticks").fill("12");
  await press(page, "Run");
  await expectCommandsResult(page, "--ticks 12", folder);
  expect(await view(page).locator(".chart").getAttribute("aria-label")).toContain("each of 12 ticks");
});

test("a function of a dropped ELF file is timed on the lines of a dropped input", async (context) => {
  needTools(context, "mipsel-linux-gnu-gcc");
  const lines = { "words.dat": "alpha\nbeta\ngamma\ndelta\n" };
  const folder = folderWith(lines);
  const source = `#include <stdio.h>
    __attribute__((noinline)) int count(FILE *f) { int n = 0; while (getc(f) != EOF) n++; return n; }
    int main(int argc, char **argv) { return argc < 2 || count(fopen(argv[1], "r")) == 0; }`;
  const page = await open(context, server.url);
  await drop(page, { ...lines, ...fromDisk(compileCText(folder, source)) });
  for (const [label, text] of Object.entries({ Function: "count", Arguments: "{input}", Threads: "1" }))
    await field(page, label).fill(text);
  await press(page, "Run");
  await view(page).locator(".repeat", { hasText: "--function count" }).waitFor();
  expect((await expectCommandsResult(page, "--function count", folder)).points).toHaveLength(4);
});

test("it reads tables in other encodings, measurements, a sweep's shards and a recording, and names what it cannot", async (context) => {
  const page = await open(context, server.url);
  const table = Buffer.from("\uFEFFname;wcet;period\r\nGröße;1;4\r\n", "utf16le");
  await drop(page, { "set.csv": table, "plant.fmu": "PK" });
  await expectCommandsResult(page, "set.csv", folderWith({ "set.csv": table }));
  expect(await page.locator(".notice").allTextContents()).toEqual([
    expect.stringContaining("plant.fmu: a browser cannot run"),
    expect.stringContaining("workers is not given"),
  ]);

  await drop(page, { "board.csv": "n,cycles\n1,110\n2,210\n4,410\n" });
  await view(page).getByText("f(n) = 100 n + 10 cycles").waitFor();

  const shards = readdirSync(join(RELEASED, "shards")).filter((name) => name.endsWith(".jsonl"));
  await drop(page, Object.assign({}, ...shards.map((name) => fromDisk(join(RELEASED, "shards", name)))));
  await view(page).getByText("lo-jobs finished").waitFor();
  const [{ executionRate }] = rmtpJson([
    "merge",
    folderWith(Object.assign({}, ...shards.map((name) => fromDisk(join(RELEASED, "shards", name))))),
  ]).rows;
  expect(await view(page).locator("tbody tr").first().textContent()).toContain(`${(100 * executionRate).toFixed(1)}%`);

  const files = { "loop.json": JSON.stringify(overrunSet()) };
  const folder = folderWith(files);
  const plant = `console.log('{"type":"hello","protocol":1}\\n{"type":"advance","ticks":12}'); process.stdin.on("data", () => console.log('{"type":"advance","ticks":12}'))`;
  rmtpJson(["hil", "loop.json", "--ticks", "12", "--record", "run.jsonl", "--", process.execPath, "-e", plant], {
    cwd: folder,
  });
  await drop(page, { ...files, ...fromDisk(join(folder, "run.jsonl")) });
  await view(page).getByText("Every event is as recorded.").waitFor();
});

test("a burst costs the pendulum control jobs under mc and none under guarded, with no compiler and never ahead of time", async (context) => {
  const page = await open(context, server.url);
  const totals = async (policy) => {
    const cells = await view(page)
      .locator("tr", { has: page.getByText(policy, { exact: true }) })
      .locator("td")
      .allTextContents();
    const [, seconds, overruns, finished, lost, degrees] = cells.map(Number.parseFloat);
    return { seconds, overruns, finished, lost, degrees };
  };
  const startMs = performance.now();
  await press(page, "Live loop");
  for (const policy of ["guarded", "mc"]) {
    await field(page, "Policy").selectOption(policy);
    await soon(async () => (await totals(policy)).finished).toBeGreaterThan(0);
    await press(page, "Send a burst");
    await soon(async () => (await totals(policy)).overruns).toBeGreaterThanOrEqual(4);
  }
  const [guarded, mc] = [await totals("guarded"), await totals("mc")];
  expect(guarded.lost).toBe(0);
  expect(guarded.degrees).toBeLessThan(5);
  expect(mc.lost).toBeGreaterThan(5);
  expect(guarded.seconds + mc.seconds).toBeLessThan((performance.now() - startMs) / 1000);
  const lean = () => page.locator(".rod > g").last().getAttribute("transform");
  await soon(lean).not.toBe(await lean());
  expect(page.askedFor.filter((url) => url.includes("binaryen"))).toEqual([]);
  await press(page, "Schedule");
  await soon(() => page.workers().length).toBe(0);
});
