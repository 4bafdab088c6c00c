import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { unpackFmu } from "#bench/fmu/archive";
import { readDescription } from "#bench/fmu/description";
import { findLibrary } from "#bench/fmu/native";
import { numberTypeOf } from "#bench/fmu/number-types";
import { connectPorts } from "#bench/fmu/ports";
import { scratchFolder } from "../../helpers/cli";
import { describeProbe, writeZip } from "./probe";

function open(files) {
  const folder = scratchFolder();
  unpackFmu(writeZip(files), folder);
  return { folder, description: readDescription(folder) };
}

const describe = (text) => open({ "modelDescription.xml": text }).description;

test.each(["../x", "a/../../x", "/x", "a\\..\\..\\x", "C:x"])(
  "the entry %s is refused before anything is written",
  (name) => {
    const folder = join(scratchFolder(), "inner");
    expect(() => unpackFmu(writeZip({ first: "1", [name]: "2" }), folder)).toThrow(/outside the FMU's own folder/);
    expect([existsSync(folder), readdirSync(join(folder, ".."))]).toEqual([false, []]);
  },
);

test("an archive that is too large, cut off or none is refused", () => {
  const path = writeZip({ big: "1" });
  const bytes = readFileSync(path);
  bytes.writeUInt32LE(2 ** 31 - 1, bytes.indexOf("PK\x01\x02") + 24);
  for (const [content, message] of [
    [bytes, /limit of 1024 MB/],
    [bytes.subarray(0, 50), /not a whole zip/],
    ["text", /not a whole zip/],
  ]) {
    writeFileSync(path, content);
    expect(() => unpackFmu(path, scratchFolder())).toThrow(message);
  }
});

test.each([
  [describeProbe(2, "ModelExchange"), /model exchange only; export it for co-simulation/],
  [describeProbe(1), /FMI version "1.0"; export/],
  [describeProbe(3).slice(0, -30), /modelDescription.xml: cannot be read/],
  [describeProbe(3).replace('"probe"', '"../probe"'), /modelIdentifier/],
])("a description that cannot be used is refused with the remedy (%#)", (text, message) => {
  expect(() => describe(text)).toThrow(message);
});

test("an FMU for another platform is refused", () => {
  const { folder, description } = open({ "modelDescription.xml": describeProbe(2), "binaries/win32/probe.dll": "" });
  expect(() => findLibrary(folder, description)).toThrow(/binaries are for "win32"\); export it for/);
});

test.each([
  [{ reads: ["changedat"] }, /no variable "changedat", which a task reads and none writes; did you mean "changedAt"/],
  [{ writes: ["torque"] }, /no variable "torque".*inputs and tunable parameters: "u", "countIn"/],
  [{ reads: ["x"], writes: ["x"] }, /"x", which a task writes, cannot be set/],
  [{ reads: ["label"] }, /"label".* is of the type "String"/],
  [{ set: [["resource", 1]] }, /"resource", which --set names, cannot be set/],
])("%j is refused", (request, message) => {
  expect(() => connectPorts(describe(describeProbe(3)), { reads: [], writes: [], set: [], ...request })).toThrow(
    message,
  );
});

test("a value is rounded and held to what an integer can take", () => {
  const fit = (type, value) => numberTypeOf(3, type).fit(value);
  expect([fit("Int8", 2.6), fit("Int8", -500), fit("UInt8", -1), fit("UInt64", 1e30)]).toEqual([
    3,
    -128,
    0,
    2n ** 64n - 1n,
  ]);
});
