/** Called by a long experiment as it goes; `done` and `total` are in whatever unit the stage counts. */
export type ProgressListener = (stage: string, done: number, total: number) => void;
