/** The entry of a thread of `mapOnThreads`. All the items come in one message, so what they share stays shared. */
import { workerData } from "piscina";

const run = (await import(workerData.moduleUrl))[workerData.exportName];

export default (index: number): unknown => run(workerData.items[index]);
