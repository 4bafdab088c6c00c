#!/usr/bin/env node
/**
 * The command. It only starts a bundle of cli.ts, with the bytecode that the build saved, since that loads far sooner than
 * hundreds of modules. V8 refuses bytecode of another version, and compiles afresh. This file is CommonJS because Node
 * takes a tenth longer to start an ES module.
 */
import fs = require("node:fs");
import path = require("node:path");
import url = require("node:url");
import vm = require("node:vm");

/** Most runs use neither, so each is loaded when it is first touched. */
const SLOW_MODULES = ["node:v8", "node:os"];

function requireForBundle(name: string): unknown {
  return SLOW_MODULES.includes(name)
    ? new Proxy({}, { get: (_, key) => Reflect.get(require(name) as object, key) })
    : require(name);
}

// A test suite may run `exec` thousands of times, so it has a smaller bundle of its own.
const bundlePath = path.join(__dirname, "..", "bundle", process.argv[2] === "exec" ? "exec.js" : "cli.js");
const bytecodePath = `${bundlePath}.bytecode`;
const cachedData = fs.existsSync(bytecodePath) ? fs.readFileSync(bytecodePath) : undefined;
// The bundle is ASCII, which need not be decoded.
const script = new vm.Script(fs.readFileSync(bundlePath, "latin1"), { filename: bundlePath, cachedData });
// The build sets this, to have the bytecode of all that has run.
if (process.env.RMTP_SAVE_BYTECODE) process.on("exit", () => fs.writeFileSync(bytecodePath, script.createCachedData()));
script.runInThisContext()(requireForBundle, url.pathToFileURL(bundlePath).href, (name: string) => import(name));
