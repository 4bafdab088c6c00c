/** The log. It is silent until the command line connects it, which it does if RMTP_LOG names a level. */

type Level = "info" | "debug";
export type Logger = Readonly<Record<Level, (fields: object, message: string) => void>>;

export let log: Logger = { info() {}, debug() {} };

export function connectLog(logger: Logger): void {
  log = logger;
}
