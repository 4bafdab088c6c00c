import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { rmtpJson, scratchFolder } from "../../helpers/cli";
import { needTools } from "../../helpers/needs";
import { overrunSet } from "../../runtime/runs/support";
import { chosenJob, press, useBrowser, windowText } from "../../web/browser";

const openUrl = useBrowser();
const open = (context, path) => openUrl(context, pathToFileURL(path).href);

function boxes(page, label) {
  return page
    .locator(`[aria-label*="${label}"]`)
    .evaluateAll((marks) => marks.map((mark) => mark.getBoundingClientRect().toJSON()));
}

const centre = (box) => (box.left + box.right) / 2;

test("the chart draws each slot and marker at its tick, the timeline works, and a task's name stays text", async (context) => {
  needTools(context, "chromium");
  const name = "</script><img src=x>";
  const folder = scratchFolder();
  writeFileSync(join(folder, "set.json"), JSON.stringify(overrunSet("burst", name)));
  rmtpJson(["run", join(folder, "set.json"), "--ticks", "12", "--out", folder]);
  for (const file of ["report.html", "gantt.svg"]) {
    const page = await open(context, join(folder, file));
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
    expect(await page.locator("img, svg script").count()).toBe(0);
    if (file !== "report.html") continue;
    expect(await page.locator("td").allTextContents()).toContain(name);
    expect(await windowText(page)).toBe("Ticks 0 to 12");
    await press(page, "Next lost job");
    expect(await chosenJob(page)).toMatchObject({ name: `${name} job 0`, Fate: "dropped at tick 0" });
    await press(page, "Go to the overrun");
    expect(await chosenJob(page)).toMatchObject({ name: "burst job 0", Budget: "4 ticks" });
  }
});

test("reproduce's report needs no other file, draws every figure whole, and fits a phone", async (context) => {
  needTools(context, "chromium");
  const folder = scratchFolder();
  rmtpJson(["reproduce", "--quick", "--out", folder]);
  const page = await open(context, join(folder, "report.html"));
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
});
