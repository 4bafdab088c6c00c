/** The entry of a worker thread. Its data is the list of batches, sent once so that they go on sharing programs. */
import { workerData } from "piscina";
import { runBatch, type TimedJob } from "./batch.js";

export default (index: number): TimedJob[] => runBatch(workerData[index]);
