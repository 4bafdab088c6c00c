/** Build step: bundles the command line into dist/bundle and the page into dist/web, and makes the command executable. */
import { chmodSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { packagePath } from "../support/package-path.js";
import { bundleReportTimeline, bundleSite } from "./bundle-site.js";

/** These are large and seldom needed, or must find files of their own. */
const UNBUNDLED = ["assemblyscript", "cli-progress", "highs", "koffi", "pino", "piscina", "vega", "vega-lite"];

rmSync(packagePath("dist/bundle"), { recursive: true, force: true });
await build({
  entryPoints: [packagePath("dist/cli/cli.js")],
  outdir: packagePath("dist/bundle"),
  ...{ bundle: true, splitting: true, format: "esm", platform: "node", target: "node20", external: UNBUNDLED },
  // Some libraries are CommonJS, and require Node's own modules.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
  logLevel: "warning",
});
// npx keeps its link across builds, and sets the mode only when it makes the link.
chmodSync(packagePath("dist/cli/main.js"), 0o755);

await bundleReportTimeline();
if (!process.env.RMTP_SKIP_WEB) await bundleSite();
