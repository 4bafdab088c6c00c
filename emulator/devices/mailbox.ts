/** Tells the kernel the input size of each job that it releases. */
export class Mailbox {
  /** Gives n for the next job of a context. */
  takeInputSize: (contextIndex: number) => number = () => 0;
}
