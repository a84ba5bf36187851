import { Builder } from "../../circuit/builder";
import { scalarField } from "../../circuit/field";
import { fromFixed } from "../../circuit/fixed-point";
import { constant, type Int } from "../../circuit/int";
import { sizeOf } from "../../circuit/signature";
import { encodeInput } from "../../inputs/encode";
import type { Input } from "../../inputs/input";
import type { Accuracy, AccuracyRequest } from "../../receipt/accuracy";
import type { CompiledProgram, Identity, Program } from "../../receipt/program";
import type { Reporter } from "../../support/reporter";
import { buildCircuit, weightsOf } from "./circuit";
import { findConditions, identityOf, sampleOf } from "./conditions";
import { relativeError } from "./fixed/drift";
import { emit } from "./fixed/emit";
import { checkMemory } from "./fixed/estimate";
import { evaluate } from "./graph/evaluate";
import { type OnnxModel, readModel } from "./onnx/read";
import { prepare, toleranceWarning } from "./prepare";
import type { ModelSettings } from "./settings";
import { outputSpecs } from "./specs";
import { checkOperators } from "./support";
import { markInputs } from "./visibility";

export function modelProgram(name: string, settings: ModelSettings): Program {
  return new ModelProgram(name, settings);
}

class ModelProgram implements Program {
  readonly kind = "model";
  readonly #settings: ModelSettings;
  #model?: Promise<OnnxModel>;

  constructor(
    readonly name: string,
    settings: ModelSettings,
  ) {
    this.#settings = settings;
  }

  async identify(sample?: Input): Promise<Identity> {
    const model = await this.#read();
    return identityOf(model, this.#settings, sample && (await findConditions(model, this.#settings, sample)));
  }

  async compile(sample: Input | undefined, reporter: Reporter): Promise<CompiledProgram> {
    const model = await this.#read();
    const conditions = await findConditions(model, this.#settings, sample);
    const built = buildCircuit(
      prepare(model, this.#settings, conditions, reporter),
      this.#settings,
      reporter,
    );
    return { ...built, identity: await identityOf(model, this.#settings, conditions) };
  }

  async run(input: Input, reporter: Reporter): ReturnType<Program["run"]> {
    const model = await this.#read();
    const conditions = await findConditions(model, this.#settings, input);
    const sample = sampleOf(model.inputs, conditions.shapes, input);
    const prepared = prepare(model, this.#settings, conditions, reporter, { onlyToRun: true });
    const { graph, readers, float } = prepared;
    checkMemory(graph, readers, false);
    const inputs = markInputs(prepared.inputs, this.#settings.visibility);
    const weights = weightsOf(prepared, this.#settings).map(({ values }) => values.map(constant));

    const encoded = encodeInput(inputs, input, reporter).map(constant);
    let end = 0;
    const tensors = inputs.map(({ shape }): Int[] => encoded.slice(end, (end += sizeOf(shape))));
    const builder = new Builder(scalarField(this.#settings.curve));
    const result = emit(builder, prepared, { inputs: tensors, weights }, (fraction) =>
      reporter.progress("Running", fraction),
    );
    const outputs = outputSpecs(float.outputs, result.outputs, graph);

    const errors = evaluate(float.graph, sample).map((wanted, i) => {
      const got = result.outputs[i].map(({ min }) => fromFixed(min, outputs[i].fractionBits));
      return wanted.every(Number.isFinite)
        ? relativeError(got, wanted, wanted.some(Boolean) ? 0 : prepared.tolerance)
        : Infinity;
    });
    const error = errors.reduce((most, each) => Math.max(most, each), 0);
    const { tolerance } = prepared;
    if (error > tolerance) reporter.note(toleranceWarning(error, tolerance, "on this input"));
    return { outputs, values: result.outputs.flat().map(({ min }) => min) };
  }

  async accuracy(request: AccuracyRequest, reporter: Reporter): Promise<Accuracy> {
    const { measureAccuracy } = await import("./accuracy");
    return measureAccuracy(await this.#read(), this.#settings, request, reporter);
  }

  #read(): Promise<OnnxModel> {
    return (this.#model ??= readModel(this.#settings.model).then((model) => {
      checkOperators(model);
      return model;
    }));
  }
}
