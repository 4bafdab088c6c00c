import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { CLI_PATH, expectRefusal, scratchFolder } from "../helpers/cli";

test("rmtp ui prints its address on loopback, and serves the site and nothing else", async () => {
  const child = spawn(process.execPath, [CLI_PATH, "ui", "--port", "0"]);
  onTestFinished(() => child.kill());
  const line = String((await once(child.stdout, "data"))[0]);
  expect(line).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\n$/);
  const url = new URL(line);
  expect(await (await fetch(`${url}?from=a-mail`)).text()).toContain("<title>rmtp");
  expect((await fetch(`${url}worker.js`)).headers.get("content-type")).toContain("text/javascript");
  expect((await fetch(url, { method: "POST" })).status).toBe(405);
  // fetch would tidy these paths before it sent them.
  for (const path of ["/../report.js", "/%2e%2e/report.js", "/../../../package.json", "/%"]) {
    const [response] = await once(get({ host: url.hostname, port: url.port, path, agent: false }), "response");
    expect(response.resume().statusCode, path).toBe(404);
  }
  expectRefusal(["ui", "--port", url.port], /--port: \d+ is in use/);
});

test("--out refuses a place that cannot be written, and loses nothing", () => {
  const file = join(scratchFolder(), "notes");
  writeFileSync(file, "mine");
  expectRefusal(["ui", "--out", file], /cannot be written/);
  expectRefusal(["ui", "--out", `${file}-site`, "--port", "0"], /leave out --port/);
  expect(readFileSync(file, "utf8")).toBe("mine");
});
