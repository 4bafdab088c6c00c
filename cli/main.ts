#!/usr/bin/env node
/** The command. It only starts the bundle of cli.ts, since one file loads far sooner than hundreds. */
await import(new URL("../bundle/cli.js", import.meta.url).href);

export {};
