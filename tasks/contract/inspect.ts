import type { AbiParameter } from "viem";
import { formatAbiParams } from "viem/utils";
import type { InspectResult, Parameter } from "../api";
import type { Project } from "../project";
import { buildPair } from "./build";
import type { ContractProgram } from "./choice";

/** Of a transaction that has the gateway check a claim of a few words, and of each signature in it. */
const GAS = { claim: 44_000, signature: 8_000 };

export async function inspectCall(project: Project, program: ContractProgram): Promise<InspectResult> {
  const { seal } = program.settings;
  const { name, inputs, outputs } = (await buildPair(project, program)).function;
  const signatures = seal === "attested" ? (project.config.operators?.threshold ?? 2) : 0;
  return {
    program: program.name,
    seal,
    function: { name, arguments: inputs.map(parameterOf), returns: outputs.slice(1).map(parameterOf) },
    inputs: [],
    outputs: [],
    layers: [],
    constraints: 0,
    verifyGas: GAS.claim + GAS.signature * signatures,
  };
}

function parameterOf(parameter: AbiParameter, position: number): Parameter {
  return { name: parameter.name || String(position), type: formatAbiParams([parameter]) };
}
