import type { CurveName } from "../../../src/circuit/field";
import { encodeWtns } from "../../../src/groth16/formats/wtns";
import { developmentSetup } from "../../../src/groth16/setup";
import type { VerifyingKey } from "../../../src/groth16/types";
import { silentReporter } from "../../../src/support/reporter";
import { mixedExample } from "./systems";

export interface Files {
  readonly zkey: Buffer;
  readonly wtns: Buffer;
  readonly key: VerifyingKey;
}

/** A new key for `mixedExample`, and its witness. */
export async function exampleFiles(curve: CurveName, rowCount: number): Promise<Files> {
  const { system, witness } = mixedExample(curve, rowCount);
  const { zkey, verifyingKey } = await developmentSetup(curve, system, silentReporter);
  const wtns = Buffer.concat([...encodeWtns(system.field, witness)]);
  return { zkey: Buffer.concat(zkey), wtns, key: verifyingKey };
}
