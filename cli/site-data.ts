/** Build step: what the site takes from the package. web/built.d.ts describes each part. */
import { readdirSync, readFileSync } from "node:fs";
import { Document, visit } from "yaml";
import { ENDLESS_WORKLOADS } from "../bench/wcet/catalogue.js";
import { PARAMETERS } from "../emulator/machine.js";
import { packagePath } from "../support/package-path.js";
import { generateTaskSet } from "../tasksets/generate.js";
import { taskSetDocument } from "../tasksets/write.js";
import { compileAssemblyScript } from "../toolchain/compile.js";
import { shippedPolicies, shippedWorkloads } from "../toolchain/shipped.js";

const OPENING_PERCENT = 95;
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
  const taskSet = generateTaskSet({ utilization: OPENING_PERCENT / 100, workload: "qsort" });
  const document = new Document(taskSetDocument(taskSet), { aliasDuplicateObjects: false });
  visit(document, {
    Map(key, map) {
      map.flow = key === "value";
    },
  });
  document.commentBefore = [
    " One of the paper's sets. Times are in ticks.",
    ` rmtp generate --utilization ${OPENING_PERCENT} --workload qsort`,
  ].join("\n");
  return document.toString();
}

function openingMachine(): string {
  const entries = Object.entries(PARAMETERS);
  return entries.map(([name, { value, standing, meaning }]) => `# ${meaning} (${standing})\n${name}: ${value}\n`).join("");
}

export const siteData: Readonly<Record<string, () => unknown>> = {
  catalogue: () => ({
    policies: shippedPolicies(),
    workloads: shippedWorkloads().filter((name) => !ENDLESS_WORKLOADS.includes(name)),
    taskSet: openingTaskSet(),
    machine: openingMachine(),
  }),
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
    [`${CONTROLLER}.wasm`]: Buffer.from(await compileAssemblyScript(packagePath(CONTROLLER))).toString("base64"),
  }),
};
