#!/usr/bin/env node
/** The command. It only starts the bundle of cli.ts, since one compiled file loads far sooner than hundreds. */
import { loadBundle } from "./launcher.js";

loadBundle().start();
