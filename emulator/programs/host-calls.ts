/** System call numbers of our own, beyond Linux's o32 range. The number goes in $v0, arguments in $a0 to $a3. */
export const enum HostCall {
  /** (): an ELF workload has started up, and is suspended; from now on the host calls its three functions. */
  OfferJob = 7000,
  /** () -> bytes of mailbox data that came with this job. */
  InputBytes,
  /** (address, capacityBytes) -> bytes copied. */
  ReadInput,
  /** (address, lengthBytes): appends to the job's output. */
  WriteOutput,
  /** (message, file, line, column): AssemblyScript's abort; the strings are UTF-16 with their size just before them. */
  Abort,
  /** (address, lengthBytes): makes pages readable and writable. Translated code checks the limit for memory.grow. */
  MapPages,
  /** (): memory.grow is about to fail. */
  MemoryIsFull,
  /** The first of `HOST_IMPORTS`; the others follow. */
  FirstImport = 7100,
}

/** What a workload exports. */
export const JOB_FUNCTIONS = ["prepare", "run", "result"];
