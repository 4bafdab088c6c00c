import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { rmtpJson, scratchFolder } from "../../helpers/cli";
import { findTool, needTools } from "../../helpers/needs";
import { overrunSet } from "../../runtime/runs/support";

/** `problems` gathers errors, dialogs and requests for anything but the file itself. */
async function open(path) {
  const browser = await chromium.launch({ executablePath: findTool("chromium") });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const [url, problems] = [pathToFileURL(path).href, []];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("dialog", (dialog) => problems.push(dialog.message()));
  page.on("request", (request) => request.url() !== url && problems.push(request.url()));
  await page.goto(url);
  return { page, problems };
}

function boxes(page, label) {
  return page
    .locator(`[aria-label*="${label}"]`)
    .evaluateAll((marks) => marks.map((mark) => mark.getBoundingClientRect().toJSON()));
}

const centre = (box) => (box.left + box.right) / 2;

test("the chart draws each slot and marker at its tick, and a task's name stays text", async (context) => {
  needTools(context, "chromium");
  const name = "<img src=x onerror=f()>";
  const folder = scratchFolder();
  writeFileSync(join(folder, "set.json"), JSON.stringify(overrunSet("burst", name)));
  rmtpJson(["run", join(folder, "set.json"), "--ticks", "12", "--out", folder]);
  for (const file of ["report.html", "gantt.svg"]) {
    const { page, problems } = await open(join(folder, file));
    const [[release], [deadline]] = [
      await boxes(page, "(hi) job 0: release"),
      await boxes(page, "(hi) job 0: deadline"),
    ];
    const tickAt = (x) => Math.round((6 * (x - centre(release))) / (centre(deadline) - centre(release))) + 0;
    const spans = (await boxes(page, "(hi) job 0: run")).map((box) => `${tickAt(box.left)}-${tickAt(box.right)}`);
    // Once by thread, once by task.
    expect(spans).toEqual(["0-2", "3-5", "0-2", "3-5"]);
    expect((await boxes(page, "job 0: overrun by 2")).map((box) => tickAt(centre(box)))).toEqual([0]);
    const [drop] = await boxes(page, "dropped for the overrun of burst job 0: slots needed 2, freed 4");
    expect(drop.top).toBeGreaterThan(release.top + 10);
    expect(await page.locator("text").allTextContents()).toContain(`${name} (lo)`);
    expect(await page.locator("img, script").count()).toBe(0);
    if (file === "report.html") expect(await page.locator("td").allTextContents()).toContain(name);
    expect(problems).toEqual([]);
  }
});

test("reproduce's report needs no other file, draws every figure whole, and fits a phone", async (context) => {
  needTools(context, "chromium");
  const folder = scratchFolder();
  rmtpJson(["reproduce", "--quick", "--out", folder]);
  const { page, problems } = await open(join(folder, "report.html"));
  const figures = await page.locator("figure").evaluateAll((elements) =>
    elements.map((figure) => {
      const frame = figure.querySelector("svg").getBoundingClientRect();
      const isOutside = ({ left, right, width }) => width > 0 && (left < frame.left - 1 || right > frame.right + 1);
      const texts = [...figure.querySelectorAll("text")];
      return {
        title: figure.querySelector(".role-title").textContent,
        hasMarks: [...figure.querySelectorAll(".role-mark path")].some((mark) => mark.getBBox().width > 0),
        cutTexts: texts
          .filter((text) => isOutside(text.getBoundingClientRect()) || text.textContent.endsWith("…"))
          .map((text) => text.textContent),
      };
    }),
  );
  expect(figures).toHaveLength(readdirSync(folder).filter((file) => file.endsWith(".svg")).length);
  expect(figures.length).toBeGreaterThan(5);
  expect(figures.filter(({ hasMarks, cutTexts }) => !hasMarks || cutTexts.length > 0)).toEqual([]);
  expect(await page.locator("body").textContent()).not.toMatch(/NaN|undefined|Infinity|\[object/);

  await page.locator("nav a").last().click();
  expect(await page.locator(":target h2").textContent()).toBe(await page.locator("nav a").last().textContent());
  await page.setViewportSize({ width: 390, height: 800 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390);
  expect(problems).toEqual([]);
});
