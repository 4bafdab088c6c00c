/** Build step: bundles the command line into dist/bundle and the page into dist/web, and makes the command executable. */
import { spawnSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { build, type Plugin } from "esbuild";
import { packagePath } from "../support/package-path.js";
import { writeOutputFile } from "../support/write.js";
import { bundleReportTimeline, bundleSite } from "./bundle-site.js";
import { BUNDLE_PARAMETERS, BUNDLE_PATH } from "./launcher.js";

/** These are large and seldom needed, or must find files of their own. */
const UNBUNDLED = ["assemblyscript", "cli-progress", "highs", "koffi", "pino", "piscina", "vega", "vega-lite"];

/** Each of these gets a bundle of its own, which only the commands that use it have to read. */
const APART = /^(zod|yaml|csv-\w+\/sync|fast-xml-parser|fflate|simple-statistics)$/;
const FOR_NODE = { bundle: true, platform: "node", target: "node20", logLevel: "warning" } as const;

const libraries: Record<string, string> = {};
const setLibrariesApart: Plugin = {
  name: "libraries",
  setup: ({ onResolve }) =>
    onResolve({ filter: APART }, ({ path }) => {
      const name = path.split("/")[0];
      libraries[name] = path;
      return { path: `../bundle/${name}.cjs`, external: true };
    }),
};

const { require, url, importModule } = BUNDLE_PARAMETERS;
const { outputFiles } = await build({
  entryPoints: [packagePath("dist/cli/cli.js")],
  ...{ ...FOR_NODE, write: false, format: "iife", external: UNBUNDLED, plugins: [setLibrariesApart] },
  ...{ define: { "import.meta.url": url }, minifyWhitespace: true, lineLimit: 120 },
});
// Code that comes from saved bytecode cannot use import(), so the launcher does that for it.
const code = outputFiles[0].text.replace(/\bimport\(/g, `${importModule}(`);
rmSync(dirname(BUNDLE_PATH), { recursive: true, force: true });
writeOutputFile(BUNDLE_PATH, `(function (${require}, ${url}, ${importModule}) {${code}\n})`);
await build({
  ...{ ...FOR_NODE, format: "cjs", entryPoints: libraries, absWorkingDir: packagePath("") },
  ...{ outdir: dirname(BUNDLE_PATH), outExtension: { ".js": ".cjs" } },
});
// The bytecode only saves time, so the build goes on without it.
const warmUp = [packagePath("dist/cli/save-bytecode.js"), "exec", "qsort", "--size", "20"];
spawnSync(process.execPath, warmUp, { stdio: "ignore" });
// npx keeps its link across builds, and sets the mode only when it makes the link.
chmodSync(packagePath("dist/cli/main.js"), 0o755);

await bundleReportTimeline();
if (!process.env.RMTP_SKIP_WEB) await bundleSite();
