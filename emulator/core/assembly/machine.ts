/** The parameters of emulator/machine.ts that the core needs. The host supplies them as imports. */
export declare const hardwareThreads: i32;
export declare const fetchWidth: i32;
export declare const issueWidth: i32;
export declare const commitWidth: i32;
export declare const windowEntries: i32;
export declare const frontEndCycles: i32;
export declare const predictorEntries: i32;
export declare const aluUnits: i32;
export declare const dividerUnits: i32;
export declare const fpuUnits: i32;
export declare const fpDividerUnits: i32;
export declare const branchUnits: i32;
export declare const loadStoreUnits: i32;
export declare const divideLatencyCycles: i32;
export declare const fpDivideLatencyCycles: i32;
export declare const instructionCacheBytes: i32;
export declare const dataCacheBytes: i32;
export declare const cacheWays: i32;
export declare const cacheLineBytes: i32;
export declare const memoryLatencyCycles: i32;
export declare const lineTransferCycles: i32;

export const lineShift = ctz(cacheLineBytes);
/** From request to arrival, on a free bus. */
export const missCycles = memoryLatencyCycles + lineTransferCycles;
