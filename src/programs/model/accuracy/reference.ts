// The float model. onnxruntime shares no code with Lemma, so it also shows a misread operator.

import type { InferenceSession, Tensor } from "onnxruntime-node";
import { sizeOf } from "../../../circuit/signature";
import { LemmaError, messageOf, quote } from "../../../support/errors";
import type { Reporter } from "../../../support/reporter";
import { evaluate, type Sample } from "../graph/evaluate";
import type { LoweredModel, Port } from "../lower";

type Runtime = typeof import("onnxruntime-node");

export interface Reference {
  readonly name: "onnxruntime" | "lemma";
  run(sample: Sample): Promise<Float64Array[]>;
  close(): Promise<void>;
}

const ARRAYS = {
  ...{ float32: Float32Array, float64: Float64Array, bool: Uint8Array },
  ...{ int8: Int8Array, int16: Int16Array, int32: Int32Array },
  ...{ uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array },
};

export async function loadRuntime(): Promise<Runtime> {
  process.env.ORT_DISABLE_TELEMETRY = "1";
  try {
    return await import("onnxruntime-node");
  } catch (cause) {
    const [reason] = messageOf(cause).split("\n");
    const problem = reason.includes("'onnxruntime-node'")
      ? "is not installed"
      : `fails to load: ${quote(reason)}`;
    throw new LemmaError(
      `Measuring accuracy takes onnxruntime-node, which ${problem}.`,
      "Install it with: npm install --save-dev onnxruntime-node",
      { cause },
    );
  }
}

/** Falls back on Lemma's own evaluation, with a note, once onnxruntime fails. */
export async function openReference(
  runtime: Runtime,
  file: string,
  float: LoweredModel,
  reporter: Reporter,
): Promise<Reference> {
  let failed = false;
  const giveUp = (error: unknown): undefined => {
    failed = true;
    reporter.note(
      `onnxruntime cannot give this model's outputs (${quote(messageOf(error))}), so Lemma's own float evaluation stands in. ` +
        "That shows rounding errors, but not an operator that Lemma misreads.",
    );
  };
  // One thread is quicker on one small sample, and unoptimised the graph computes what it says.
  const options = { logSeverityLevel: 4, intraOpNumThreads: 1, graphOptimizationLevel: "disabled" } as const;
  const session = await runtime.InferenceSession.create(file, options).catch(giveUp);
  return {
    get name() {
      return failed ? "lemma" : "onnxruntime";
    },
    async run(sample) {
      const outputs = failed ? undefined : await runSession(runtime, session!, float, sample).catch(giveUp);
      return outputs ?? evaluate(float.graph, sample);
    },
    close: async () => session?.release(),
  };
}

async function runSession(
  runtime: Runtime,
  session: InferenceSession,
  { inputs, outputs }: LoweredModel,
  sample: Sample,
): Promise<Float64Array[]> {
  const feeds = Object.fromEntries(inputs.map((port, i) => [port.name, tensorOf(runtime, port, sample[i])]));
  const results = await session.run(feeds, { logSeverityLevel: 4 });
  return outputs.map(({ name, shape }) => {
    const result = Object.hasOwn(results, name) ? results[name] : undefined;
    if (result === undefined) throw new RangeError(`the model itself has no output named ${name}`);
    if (!(result.type in ARRAYS || result.type.endsWith("int64")) || result.size !== sizeOf(shape)) {
      throw new RangeError(`it gives ${name} as ${result.size} values of type ${result.type}`);
    }
    return Float64Array.from(result.data as ArrayLike<number | bigint>, Number);
  });
}

function tensorOf({ Tensor }: Runtime, { type, shape }: Port, values: Float64Array): Tensor {
  if (type === "int64") return new Tensor(type, BigInt64Array.from(Array.from(values, BigInt)), shape);
  if (type === "uint64") return new Tensor(type, BigUint64Array.from(Array.from(values, BigInt)), shape);
  if (!(type in ARRAYS)) throw new RangeError(`it takes no ${type} input`);
  const plain = type as keyof typeof ARRAYS;
  return new Tensor(plain, new ARRAYS[plain](values), shape);
}
