#!/usr/bin/env node
/** Starts the command, for scripts that name this file: the Slurm jobs that an earlier release wrote do. */
process.getBuiltinModule("node:module").createRequire(import.meta.url)("./rmtp.cjs");
