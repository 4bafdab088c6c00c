/** The entry of a pool's thread. */
import { workerData } from "piscina";

const run = (await import(`../${workerData.module}.js`))[workerData.name];

export default (item: unknown): unknown => run(item, workerData.shared);
