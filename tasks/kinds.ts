// A task works on a key. This is what Provers, queries and Cairo programs do in its place.
// A kind's code loads only when one of its tasks runs.

import type { Hex } from "../src/receipt/names";
import type * as api from "./api";
import { type CairoChoice, cairoNamed } from "./cairo/choice";
import { type ContractProgram, contractNamed } from "./contract/choice";
import type { Project } from "./project";
import { queryNamed, type QueryProgram } from "./query/choice";

export interface Kind {
  inspect(options: api.ProgramOptions): Promise<api.InspectResult>;
  run(options: api.RunOptions): Promise<api.RunResult>;
  prove(options: api.ProveOptions & { context: Hex }): Promise<api.ProveResult>;
  deploy(options: api.DeployOptions): Promise<api.DeployResult>;
  gateway(options: api.GatewayOptions): Promise<api.GatewayResult>;
  /** Without it, what is exported is a key. */
  export?(options: api.ProgramOptions, out: string): Promise<api.ExportResult>;
}

/** Undefined for a model, a circuit or a key. Fails for an option that the program's kind would ignore. */
export function kindOf(project: Project, options: api.ProgramOptions): Kind | undefined {
  const cairo = cairoNamed(project, options);
  if (cairo) return ofCairo(project, cairo);
  const query = queryNamed(project, options);
  if (query) return ofQuery(project, query);
  const contract = contractNamed(project, options);
  return contract && ofContract(project, contract);
}

function ofCairo(project: Project, program: CairoChoice): Kind {
  return {
    inspect: async () => (await import("./cairo/run")).inspect(project, program),
    run: async (options) => (await import("./cairo/run")).run(project, program, options),
    prove: async (options) => (await import("./cairo/settle")).prove(project, program, options),
    deploy: async (options) => (await import("./cairo/settle")).deploy(project, program, options),
    gateway: async (options) => (await import("./cairo/settle")).registerOrStop(project, program, options),
    export: async (options, out) => (await import("./cairo/run")).exportRun(project, program, options, out),
  };
}

function ofQuery(project: Project, program: QueryProgram): Kind {
  return {
    inspect: async (options) => (await import("./query/inspect")).inspectQuery(project, program, options),
    run: async (options) => (await import("./query/prove")).run(project, program, options),
    prove: async (options) => (await import("./query/prove")).prove(project, program, options),
    deploy: async (options) => (await import("./query/deploy")).deployQuery(project, program, options),
    gateway: async (options) => (await import("./query/deploy")).registerOrStop(project, program, options),
    export: async (options, out) => (await import("./query/inspect")).exportQuery(program, options, out),
  };
}

function ofContract(project: Project, program: ContractProgram): Kind {
  return {
    inspect: async () => (await import("./contract/inspect")).inspectCall(project, program),
    run: async (options) => (await import("./contract/run")).runCall(project, program, options),
    prove: async (options) => (await import("./contract/prove")).proveCall(project, program, options),
    deploy: async (options) => (await import("./contract/deploy")).deployPair(project, program, options),
    gateway: async (options) =>
      (await import("./contract/gateway")).registerOrStop(project, program, options),
  };
}
