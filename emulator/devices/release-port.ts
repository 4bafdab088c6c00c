/** Holds the requests for releases that are not periodic, as an interrupt controller with time stamps would. */
export interface ReleasePort {
  /** A context with a request that was made by `tick`, or 0. Each request is told of once. */
  nextRequest(tick: number): number;
  /** Removes the context's oldest request, and gives the ticks from its job's arrival to `tick`. */
  takeRequest(contextIndex: number, tick: number): number;
}

export const NO_REQUESTS: ReleasePort = { nextRequest: () => 0, takeRequest: () => 0 };
