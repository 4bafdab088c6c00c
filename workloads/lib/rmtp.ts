// The host's functions. AssemblyScript names an import's module after its file.

/** The size of the data that came with this job; 0 if there is none. */
export declare function inputBytes(): i32;
export declare function readInput(address: usize, capacityBytes: i32): i32;
export declare function writeOutput(address: usize, lengthBytes: i32): void;
