/** What an AssemblyScript workload may import, as "rmtp". It exports prepare(n, seed), run() and result(). */

/** The size of the mailbox data that came with this job; 0 if there is none. */
export declare function inputBytes(): i32;

/** Copies the mailbox data, or as much as fits, and gives the number of bytes copied. */
export declare function readInput(address: usize, capacityBytes: i32): i32;

/** Appends to the job's output. */
export declare function writeOutput(address: usize, lengthBytes: i32): void;
