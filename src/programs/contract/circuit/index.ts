// A Prover's function as a program with a circuit.

import { type AbiFunction, type AbiParameter, keccak256, toFunctionSelector } from "viem";
import { type CurveName, scalarField } from "../../../circuit/field";
import { fingerprintSignature } from "../../../circuit/fingerprint";
import { sha256 } from "../../../receipt/key";
import type { CompiledProgram, Identity, Program } from "../../../receipt/program";
import { LemmaError, quote } from "../../../support/errors";
import type { Reporter } from "../../../support/reporter";
import type { Services } from "../host";
import { type Lengths, lengthsFor } from "./calldata";
import { compileTrace } from "./compile";
import type { Ground } from "./evm/world";
import { linesOf, type SourceMap } from "./lines";
import { type Trace, traceCall } from "./trace";

const MAX_TEXT = 80;
const DOCUMENTS = /^struct (UnverifiedEmail|WebProof)\b/;

export interface CallSettings {
  readonly function: AbiFunction;
  readonly curve: CurveName;
  readonly maxLoops?: number;
  readonly maxLengths?: number | Lengths;
  readonly services: Services;
  readonly sourceMap: SourceMap;
}

export function callProgram(name: string, settings: CallSettings, ground: Ground): Program {
  const { function: wanted, curve, maxLoops, services } = settings;
  const [selector, codeHash] = [toFunctionSelector(wanted), keccak256(ground.code)];
  refuseDocuments(wanted.inputs);
  const lengths = lengthsFor(wanted.inputs, settings.maxLengths);
  const models = Object.fromEntries(
    [...services.models].map(([model, { fingerprint }]) => [model, fingerprint]),
  );
  const lines = linesOf(ground.code, settings.sourceMap);
  const subject = {
    ...lines,
    selector,
    parameters: wanted.inputs,
    lengths,
    name: `the function ${wanted.name}`,
    curve,
    maxLoops,
    services,
  };
  let traced: Promise<Trace> | undefined;
  const trace = (): Promise<Trace> => (traced ??= traceCall(subject, ground));

  // It names what the circuit is made from, and not the circuit, which a better compiler may change.
  const identify = async (): Promise<Identity> => {
    const listed = (entries: Iterable<[string, unknown]>): string =>
      JSON.stringify([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
    return {
      source: sha256([Buffer.from(codeHash + selector)]),
      settings: {
        ...{ curve, maxLoops: String(maxLoops ?? ""), maxLengths: listed(Object.entries(lengths)) },
        ...{ models: listed(Object.entries(models)), fixed: listed((await trace()).fixed) },
      },
    };
  };
  const compile = async (_: unknown, reporter: Reporter): Promise<CompiledProgram> => {
    const { circuit, wiring, constraintsByPlace } = await compileTrace(
      await trace(),
      curve,
      services,
      reporter,
    );
    const layers = [...constraintsByPlace]
      .sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }))
      .map(([place, constraints]) => {
        const operator = lines.textOf(place)?.slice(0, MAX_TEXT) ?? "";
        return { name: place, operator, shape: [], fractionBits: 0, bits: 0, constraints };
      });
    const call = { selector, codeHash, lengths, models, ...wiring };
    return {
      identity: await identify(),
      curve,
      circuit,
      signature: fingerprintSignature(scalarField(curve)),
      layers,
      call,
    };
  };
  const refuse = (): never => {
    throw new LemmaError(`${name} is a Prover, whose results are exact.`, "Use `lemma run` with its name.");
  };
  return { name, kind: "contract", identify, compile, run: refuse, accuracy: refuse };
}

/** Before anything asks for the lengths of their members, which would be of no use. */
function refuseDocuments(parameters: readonly AbiParameter[]): void {
  for (const parameter of parameters) {
    const type = DOCUMENTS.exec(parameter.internalType ?? "")?.[1];
    if (type !== undefined) {
      throw new LemmaError(
        `The argument ${quote(parameter.name ?? "")} is ${type === "WebProof" ? "a web" : "an email"} proof, which the seal "groth16" cannot check.`,
        'Use the seal "attested", whose operators see it.',
      );
    }
    if ("components" in parameter) refuseDocuments(parameter.components);
  }
}
