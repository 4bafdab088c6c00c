import { lineTransferCycles, type Machine } from "../machine.js";

/** What threads compete for. */
export const enum Resource {
  Fetch,
  Issue,
  Alu,
  Branch,
  LoadStore,
  Fpu,
  Divider,
  FpDivider,
  Bus,
  Count,
}

export interface Supply {
  readonly servers: number;
  /** For which one request holds a server. */
  readonly serviceCycles: number;
}

/** By `Resource`. */
export function suppliesOf(machine: Machine): Supply[] {
  const pipelined = (servers: number): Supply => ({ servers, serviceCycles: 1 });
  return [
    pipelined(1),
    pipelined(machine.issueWidth),
    pipelined(machine.aluUnits),
    pipelined(machine.branchUnits),
    pipelined(machine.loadStoreUnits),
    pipelined(machine.fpuUnits),
    { servers: machine.dividerUnits, serviceCycles: machine.divideLatencyCycles },
    { servers: machine.fpDividerUnits, serviceCycles: machine.fpDivideLatencyCycles },
    { servers: 1, serviceCycles: lineTransferCycles(machine) },
  ];
}

/** What a stretch of one thread's instructions asks of the processor. */
export class Demand {
  instructions = 0;
  /** How long it takes with no other thread running. */
  soloCycles = 0;
  soloFetchGroups = 0;
  /** By resource: its requests, and the cycles that it takes longer if each request waits one. */
  readonly requests = new Float64Array(Resource.Count);
  readonly sensitivities = new Float64Array(Resource.Count);

  /** Fades what is here by `keptShare`, and adds `other`. */
  blend(keptShare: number, other: Demand): void {
    this.instructions = keptShare * this.instructions + other.instructions;
    this.soloCycles = keptShare * this.soloCycles + other.soloCycles;
    this.soloFetchGroups = keptShare * this.soloFetchGroups + other.soloFetchGroups;
    for (let resource = 0; resource < Resource.Count; resource++) {
      this.requests[resource] = keptShare * this.requests[resource] + other.requests[resource];
      this.sensitivities[resource] = keptShare * this.sensitivities[resource] + other.sensitivities[resource];
    }
  }

  cyclesWith(waitCycles: Float64Array): number {
    let cycles = this.soloCycles;
    for (let resource = 0; resource < Resource.Count; resource++)
      cycles += this.sensitivities[resource] * waitCycles[resource];
    return cycles;
  }
}
