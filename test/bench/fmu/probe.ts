import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { packagePath } from "#support/package-path";
import { scratchFolder } from "../../helpers/cli";

export const MODES = { crash: 1, hang: 2, end: 3, fail: 4, diverge: 5, warn: 6, returnEarly: 7, stall: 8, print: 9 };

/** In the order of their value references. */
const VARIABLES = [
  ["u", "Real", "input", 'start="0" unit="V"'],
  ["x", "Real", "output", 'start="0" declaredType="Length"'],
  ["changedAt", "Real", "output"],
  ["fixedStep", "Real", "parameter", 'start="0"'],
  ["mode", "Integer", "parameter", 'start="0"'],
  ["countIn", "Integer", "input", 'start="0"'],
  ["countOut", "Integer", "output"],
  ["flagIn", "Boolean", "input", 'start="false"'],
  ["flagOut", "Boolean", "output"],
  ["resource", "Integer", "output"],
];

export function describeProbe(version, kind = 'CoSimulation canHandleVariableCommunicationStepSize="true"', more = "") {
  const variables = VARIABLES.map(([name, type, causality, rest = ""], reference) => {
    const common = `name="${name}" valueReference="${reference}" causality="${causality}"`;
    if (version === 2) return `<ScalarVariable ${common}><${type} ${rest}/></ScalarVariable>`;
    return `<${{ Real: "Float64", Integer: "Int32" }[type] ?? type} ${common} ${rest}/>`;
  });
  const [types, others] =
    version === 2
      ? ['<SimpleType name="Length"><Real unit="m"/></SimpleType>', ""]
      : [
          '<Float64Type name="Length" unit="m"/>',
          '<Float64 name="pair" valueReference="10" causality="input" start="0"><Dimension start="2"/></Float64>' +
            '<String name="label" valueReference="20" causality="output"/>',
        ];
  return `<?xml version="1.0"?>
    <fmiModelDescription fmiVersion="${version}.0" ${version === 2 ? "guid" : "instantiationToken"}="{probe}">
    <${kind} modelIdentifier="probe"/><TypeDefinitions>${types}</TypeDefinitions>${more}
    <ModelVariables>${variables.join("")}${others}</ModelVariables></fmiModelDescription>`;
}

export function writeZip(files) {
  const path = join(scratchFolder(), "probe.fmu");
  const entries = Object.entries(files).map(([name, data]) => [name, typeof data === "string" ? strToU8(data) : data]);
  writeFileSync(path, zipSync(Object.fromEntries(entries), { level: 0 }));
  return path;
}

const libraries = {};

export function buildProbe(version, description = describeProbe(version)) {
  if (libraries[version] === undefined) {
    const path = join(scratchFolder(), "probe.so");
    const source = packagePath("test/bench/fmu/fixtures/probe.c");
    execFileSync("cc", ["-shared", "-fPIC", `-DVERSION=${version}`, source, "-o", path, "-lm"]);
    libraries[version] = readFileSync(path);
  }
  const platform = version === 2 ? "linux64" : `${process.arch === "x64" ? "x86_64" : "aarch64"}-linux`;
  return writeZip({
    "modelDescription.xml": description,
    [`binaries/${platform}/probe.so`]: libraries[version],
    "resources\\letter.txt": "A",
  });
}
