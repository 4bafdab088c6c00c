/** Build step: bundles web/ into the site of `rmtp ui`, and into the timeline that reports embed. */
import { readFileSync, rmSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { SITE_FOLDER, SITE_POLICY } from "../bench/ui/site.js";
import { packagePath } from "../support/package-path.js";
import { writeOutputFile } from "../support/write.js";
import { siteData } from "./site-data.js";

const COMMON: BuildOptions = { bundle: true, minify: true, target: "es2022", logLevel: "warning" };
/** Loaded lazily, by work that the page does not offer. */
const HOST_PACKAGES = /^(cli-progress|highs|koffi|pino|piscina|serialport|vega|vega-lite)$/;
/** The compiler's optimiser. It is 13 MB and minified already, so it is copied. */
const BINARYEN_FILE = "binaryen.js";

/** Our own modules that the page replaces: how they are imported, by which files, and what stands for them. */
const STAND_INS = [
  [/^\.\/asc\.js$/, /compile\.js$/, "compiler.ts"],
  [/\/host-files\.js$/, /./, "guest-files.ts"],
  [/\/support\/write\.js$/, /input-lines\.js$/, "write.ts"],
] as const;

/** A module with every name that Node's has. web/host/node.ts says what stands behind each. */
async function standInFor(module: string): Promise<string> {
  const names = Object.keys(await import(`node:${module}`)).filter((name) => name !== "default");
  return [
    'import { standIn, standInModule } from "./host/node.js";',
    ...names.map((name) => `const _${name} = /* @__PURE__ */ standIn("${module}", "${name}");`),
    `export { ${names.map((name) => `_${name} as ${name}`)} };`,
    `export default /* @__PURE__ */ standInModule("${module}");`,
  ].join("\n");
}

/** Lets the code of the commands run in a browser as it is. */
const browserHost: Plugin = {
  name: "browser host",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[a-z]/ }, ({ path }) => {
      if (path === "binaryen") return { path: `./${BINARYEN_FILE}`, external: true };
      if (path.startsWith("built:")) return { path: path.slice("built:".length), namespace: "built" };
      if (HOST_PACKAGES.test(path)) return { path, namespace: "absent" };
      // Without "node:", buffer is the npm package that stands in for it.
      if (isBuiltin(path) && path !== "buffer") return { path: path.replace(/^node:/, ""), namespace: "node" };
      return undefined;
    });
    for (const [filter, importers, file] of STAND_INS) {
      onResolve({ filter }, ({ importer }) =>
        importers.test(importer) ? { path: packagePath(`web/host/${file}`) } : undefined,
      );
    }
    onLoad({ filter: /./, namespace: "node" }, async ({ path }) => ({
      contents: await standInFor(path),
      resolveDir: packagePath("web"),
    }));
    onLoad({ filter: /./, namespace: "absent" }, ({ path }) => ({
      contents: `throw new Error("${path} does not run in a browser");`,
    }));
    onLoad({ filter: /./, namespace: "built" }, async ({ path }) => ({
      contents: `export default ${JSON.stringify(await siteData[path]())};`,
    }));
  },
};

export async function bundleReportTimeline(): Promise<void> {
  await build({ ...COMMON, entryPoints: [packagePath("web/report.tsx")], outdir: packagePath("dist/web") });
}

export async function bundleSite(): Promise<void> {
  rmSync(SITE_FOLDER, { recursive: true, force: true });
  await build({
    ...COMMON,
    entryPoints: { page: packagePath("web/page.tsx"), worker: packagePath("web/worker/main.ts") },
    outdir: SITE_FOLDER,
    splitting: true,
    format: "esm",
    plugins: [browserHost],
    inject: [packagePath("web/host/globals.ts")],
    // So the code looks for the package's files under /rmtp, where web/host/file-system.ts has them.
    define: { "import.meta.url": '"file:///rmtp/dist/bundle/worker.js"' },
  });
  writeOutputFile(join(SITE_FOLDER, BINARYEN_FILE), readFileSync(new URL(import.meta.resolve("binaryen"))));
  const page = readFileSync(packagePath("web/index.html"), "utf8");
  writeOutputFile(join(SITE_FOLDER, "index.html"), page.replace("SITE_POLICY", SITE_POLICY));
}
