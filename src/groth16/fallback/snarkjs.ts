import type { Curve } from "../curves";
import { encodeWtns } from "../formats/wtns";
import { withSnarkjs } from "../snarkjs";
import type { Proof } from "../types";

export function proveWithSnarkjs(
  curve: Curve,
  zkey: string | Uint8Array,
  witness: Uint8Array,
): Promise<Proof> {
  return withSnarkjs(curve, async ({ groth16 }) => {
    const wtns = Buffer.concat([...encodeWtns({ order: curve.scalarOrder }, witness)]);
    return (await groth16.prove(zkey, wtns)).proof;
  });
}
