export const LINE_BYTES: usize = 32;

/** Zeroed memory that starts on a cache line and is never freed. For boot only. */
export function allocate(bytes: usize): usize {
  return (heap.alloc(bytes + LINE_BYTES) + LINE_BYTES - 1) & ~(LINE_BYTES - 1);
}

/** A fixed array with no header and no bounds checks. */
@unmanaged
@final
export class Table<T> {
  static of<T>(length: i32): Table<T> {
    return changetype<Table<T>>(allocate(length * sizeof<T>()));
  }

  /** Stands in until boot knows the length. */
  static none<T>(): Table<T> {
    return changetype<Table<T>>(0);
  }

  @inline
  @operator("[]")
  get(index: i32): T {
    return load<T>(changetype<usize>(this) + (usize(index) << alignof<T>()));
  }

  @inline
  @operator("[]=")
  set(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + (usize(index) << alignof<T>()), value);
  }
}
