/** Build step: what the site takes from the package. web/built.d.ts describes each part. */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { Document, visit } from "yaml";
import { type RunView, viewRun } from "../bench/ui/run-view.js";
import { ENDLESS_WORKLOADS } from "../bench/wcet/catalogue.js";
import { PARAMETERS } from "../emulator/machine.js";
import { runTaskSet } from "../runtime/runs/run.js";
import { packagePath } from "../support/package-path.js";
import { writeOutputFile } from "../support/write.js";
import { generateTaskSet } from "../tasksets/generate.js";
import { parseTaskSet } from "../tasksets/read.js";
import { taskSetDocument } from "../tasksets/write.js";
import { compileAssemblyScript } from "../toolchain/compile.js";
import { shippedPolicies, shippedWorkloads, timingDigest } from "../toolchain/shipped.js";

/** What the page opens on. The inputs are larger than a sweep's, so that a short run has a few drops. */
const OPENING_SET = { percent: 95, inputMean: 300 } as const;
const OPENING_RUNS = { policies: ["dmc", "guarded"], engine: "fast", ticks: 200 } as const;
/** Compiled here, so that the live loop needs no compiler. */
const CONTROLLER = "examples/hil/controller.ts";

function filesIn(folder: string, pattern: RegExp): string[] {
  const names = readdirSync(packagePath(folder), { recursive: true, encoding: "utf8" });
  return names.filter((name) => pattern.test(name)).map((name) => `${folder}/${name.replaceAll("\\", "/")}`);
}

function contentsOf(paths: readonly string[], encoding: "utf8" | "base64"): Record<string, string> {
  return Object.fromEntries(paths.toSorted().map((path) => [path, readFileSync(packagePath(path), encoding)]));
}

function openingTaskSet(): string {
  const { percent, inputMean } = OPENING_SET;
  const taskSet = generateTaskSet({ utilization: percent / 100, inputMean, workload: "qsort" });
  const document = new Document(taskSetDocument(taskSet), { aliasDuplicateObjects: false });
  visit(document, {
    Map(key, map) {
      map.flow = key === "value";
    },
  });
  document.commentBefore = [
    " A set by the paper's method. Times are in ticks.",
    ` rmtp generate --utilization ${percent} --input-mean ${inputMean} --workload qsort`,
  ].join("\n");
  return document.toString();
}

function openingMachine(): string {
  const entries = Object.entries(PARAMETERS);
  return entries
    .map(([name, { value, standing, meaning }]) => `# ${meaning} (${standing})\n${name}: ${value}\n`)
    .join("");
}

/** For what takes seconds: it is made again only when `source`, or the code that compiles and runs guests, has changed. */
async function kept<Value>(name: string, source: string, make: () => Promise<Value>): Promise<Value> {
  const path = packagePath(`dist/web/kept/${name}`);
  const stamp = createHash("sha256").update(timingDigest()).update(source).digest("hex");
  const old = existsSync(path) ? deserialize(readFileSync(path)) : undefined;
  if (old?.stamp === stamp) return old.value;
  const value = await make();
  writeOutputFile(path, serialize({ stamp, value }));
  return value;
}

async function openingRuns(): Promise<RunView[]> {
  const { policies, ...options } = OPENING_RUNS;
  const text = openingTaskSet();
  const file = await parseTaskSet(Buffer.from(text), "paper.yaml");
  const runs = policies.map((policy) =>
    kept(policy, JSON.stringify([text, options]), () => runTaskSet(file, { ...options, policy, trace: true })),
  );
  return (await Promise.all(runs)).map(viewRun);
}

async function builtController(): Promise<string> {
  const path = packagePath(CONTROLLER);
  const wasm = await kept("controller", readFileSync(path, "utf8"), () => compileAssemblyScript(path));
  return Buffer.from(wasm).toString("base64");
}

export const siteData: Readonly<Record<string, () => unknown>> = {
  catalogue: () => ({
    policies: shippedPolicies(),
    workloads: shippedWorkloads().filter((name) => !ENDLESS_WORKLOADS.includes(name)),
    taskSet: openingTaskSet(),
    machine: openingMachine(),
    runs: OPENING_RUNS,
  }),
  opening: openingRuns,
  sources: () =>
    contentsOf(
      [
        "asconfig.json",
        ...["kernel", "workloads", "include"].flatMap((folder) => filesIn(folder, /\.ts$/)),
        ...filesIn("examples", /\.(ts|json|yaml|csv)$/),
      ],
      "utf8",
    ),
  binaries: async () => ({
    ...contentsOf(["dist/emulator/core/core.wasm", ...filesIn("dist/guests", /\.(wasm|json)$|^timing/)], "base64"),
    [`${CONTROLLER}.wasm`]: await builtController(),
  }),
};
