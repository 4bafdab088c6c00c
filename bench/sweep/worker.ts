/** The entry of a worker thread. Its data is the plan. */
import { workerData } from "piscina";
import { setRunner } from "./set-runner.js";

export default setRunner(workerData);
