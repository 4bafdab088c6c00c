/** Carries two words at a time from the kernel to the host. */
export class EventPort {
  onEvent: (header: number, value: number, cycle: number) => void = () => {};
}
