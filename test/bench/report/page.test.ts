import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeReport } from "#bench/report/page";
import { scratchFolder } from "../../helpers/cli";

test("users' text stays text in the page, the SVG and the CSV", async () => {
  const name = '=<b id="x">&\u0001';
  const figure = {
    name: "bars",
    title: name,
    caption: name,
    rows: [{ name, value: 3 }],
    spec: { mark: "bar", encoding: { y: { field: "name" }, x: { field: "value", type: "quantitative" } } },
  };
  const blocks = [name, { figure }, { table: [[name], [name]], folded: name }];
  const lead = [{ highlights: [{ label: name, value: name, note: name }] }];
  const folder = scratchFolder();
  const html = readFileSync(
    await writeReport(folder, { title: name, lead, sections: [{ title: name, blocks }] }),
    "utf8",
  );
  const svg = readFileSync(join(folder, "bars.svg"), "utf8");

  expect(html).toContain(svg);
  expect(html).not.toContain("<b ");
  expect(html).toContain("<p>=&#60;b id=&#34;x&#34;&#62;&#38;");
  expect(svg).toContain("=&lt;b id=");
  expect(svg).not.toContain("\u0001");
  expect(readFileSync(join(folder, "bars.csv"), "utf8")).toMatch(/^name,value\n"'=<b/);
});
