/** Stands for support/write.ts where a measurement writes a guest's input. Such a file lasts until the next job. */
export { cannotWrite } from "#support/write";
export { addScratchFile as writeOutputFile } from "./file-system.js";
