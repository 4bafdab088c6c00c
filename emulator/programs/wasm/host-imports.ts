/** The imports of a WebAssembly guest that `WasmProcess` serves. The translator makes each a system call. */

export const WASI_MODULE = "wasi_snapshot_preview1";

type NumberType = "i32" | "i64" | "f64";

export interface HostImport {
  readonly module: string;
  readonly name: string;
  readonly parameters: readonly NumberType[];
  readonly results: readonly NumberType[];
}

const TYPES: Readonly<Record<string, NumberType>> = { i: "i32", l: "i64", d: "f64" };

/** Each entry is NAME:PARAMETERS, with a letter of `TYPES` for each parameter. */
function declare(module: string, results: readonly NumberType[], entries: string): HostImport[] {
  return entries
    .trim()
    .split(/\s+/)
    .map((entry) => entry.split(":"))
    .map(([name, letters]) => ({ module, name, parameters: [...letters].map((letter) => TYPES[letter]), results }));
}

export const HOST_IMPORTS: readonly HostImport[] = [
  ...declare(
    WASI_MODULE,
    ["i32"],
    `args_get:ii args_sizes_get:ii environ_get:ii environ_sizes_get:ii clock_res_get:ii clock_time_get:ili
    fd_advise:illi fd_allocate:ill fd_close:i fd_datasync:i fd_fdstat_get:ii fd_fdstat_set_flags:ii
    fd_fdstat_set_rights:ill fd_filestat_get:ii fd_filestat_set_size:il fd_filestat_set_times:illi fd_pread:iiili
    fd_prestat_get:ii fd_prestat_dir_name:iii fd_pwrite:iiili fd_read:iiii fd_readdir:iiili fd_renumber:ii fd_seek:ilii
    fd_sync:i fd_tell:ii fd_write:iiii path_create_directory:iii path_filestat_get:iiiii path_filestat_set_times:iiiilli
    path_link:iiiiiii path_open:iiiiillii path_readlink:iiiiii path_remove_directory:iii path_rename:iiiiii
    path_symlink:iiiii path_unlink_file:iii poll_oneoff:iiii proc_raise:i random_get:ii sched_yield: sock_accept:iii
    sock_recv:iiiiii sock_send:iiiii sock_shutdown:ii`,
  ),
  ...declare(WASI_MODULE, [], "proc_exit:i"),
  ...declare(
    "env",
    [],
    `trace:iiddddd console.assert:ii console.log:i console.debug:i console.info:i console.warn:i console.error:i
    console.time:i console.timeLog:i console.timeEnd:i`,
  ),
  ...declare("env", ["f64"], "seed: Date.now: performance.now:"),
];

/** By name. An i32 comes unsigned and an i64 as a bigint. Only an f64 is returned: WASI gets 0 unless the call fails. */
export type ImportTable = Readonly<Record<string, (...values: never[]) => unknown>>;
