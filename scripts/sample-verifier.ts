// Writes a small program's verifier to the path in SAMPLE_VERIFIER, so that solhint sees generated code.

import { Builder } from "../src/circuit/builder";
import { scalarField } from "../src/circuit/field";
import { publish } from "../src/circuit/packing";
import type { TensorSpec } from "../src/circuit/signature";
import { developmentSetup } from "../src/groth16/setup";
import { generateVerifier } from "../src/groth16/solidity/generate";
import { setupNotice } from "../src/receipt/provenance";
import { writeFile } from "../src/support/files";
import { silentReporter } from "../src/support/reporter";

async function main(file: string): Promise<void> {
  const spec: TensorSpec = { name: "score", type: "float", shape: [1], fractionBits: 2, min: -8n, max: 7n };
  const builder = new Builder(scalarField("bn254"));
  publish(builder, [spec], [builder.input(spec)]);
  const { verifyingKey } = await developmentSetup("bn254", builder.finish(), silentReporter);
  const source = generateVerifier({
    contractName: "SampleVerifier",
    programName: "sample",
    programId: `0x${"5a".repeat(32)}`,
    verifyingKey,
    signature: { inputs: [], outputs: [spec] },
    setupNotice: setupNotice({ setup: "development" }),
  });
  await writeFile(file, source);
}

void main(process.env.SAMPLE_VERIFIER!);
