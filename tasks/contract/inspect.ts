import type { AbiParameter } from "viem";
import { formatAbiParams } from "viem/utils";
import type { InspectResult, Parameter } from "../api";
import type { Project } from "../project";
import { sealedGas } from "../sealed/gas";
import { buildPair } from "./build";
import type { ContractProgram } from "./choice";

export async function inspectCall(project: Project, program: ContractProgram): Promise<InspectResult> {
  const { seal } = program.settings;
  const { name, inputs, outputs } = (await buildPair(project, program)).function;
  return {
    program: program.name,
    seal,
    function: { name, arguments: inputs.map(parameterOf), returns: outputs.slice(1).map(parameterOf) },
    inputs: [],
    outputs: [],
    layers: [],
    constraints: 0,
    verifyGas: sealedGas(project, seal),
  };
}

function parameterOf(parameter: AbiParameter, position: number): Parameter {
  return { name: parameter.name || String(position), type: formatAbiParams([parameter]) };
}
