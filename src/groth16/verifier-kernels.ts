// The arithmetic behind checking a proof: in the addon where that is built, and otherwise on @noble/curves.
import { type Addon, loadAddon, type NativePath, nativeKernels } from "./addon";
import type { Curve } from "./curves";
import { decodeCoordinates, encodeCoordinates } from "./formats/points";
import { encodeScalars, littleEndian } from "./integers";
import type { VerifierKernels } from "./kernels";
import type { Point } from "./key-coordinates";

/** A key's list of points is encoded once, however many proofs it checks. */
const encodings = new WeakMap<readonly Point[], Uint8Array>();

/** Follows `LEMMA_PROVER` where it can. A path that cannot run is no reason to leave a proof unchecked. */
export async function verifierKernels(curve: Curve): Promise<VerifierKernels> {
  const wanted = process.env.LEMMA_PROVER;
  const addon = wanted === "snarkjs" ? undefined : loadAddon();
  if (addon === undefined) return (await import("./pairing")).nobleKernels(curve);
  return addonKernels(addon, addon.paths.find((name) => name === wanted) ?? addon.paths[0], curve);
}

function addonKernels(addon: Addon, path: NativePath, curve: Curve): VerifierKernels {
  const encode = (points: readonly Point[]): Uint8Array => {
    if (!encodings.has(points)) encodings.set(points, encodeCoordinates(curve, points.flat()));
    return encodings.get(points)!.slice();
  };
  return {
    async inGroup(group, points) {
      // This curve has no other points.
      if (group === 1 && curve.name === "bn254") return points.map(() => true);
      const flags = new Uint8Array(new ArrayBuffer(points.length));
      await addon.run(path, curve.name, "inGroup", group, [encode(points), flags]);
      return Array.from(flags, (flag) => flag === 1);
    },
    async combine(points, scalars) {
      const kernels = nativeKernels(addon, path, curve);
      return decodeCoordinates(curve, await kernels.multiScalar(1, encode(points), encodeScalars(scalars)));
    },
    async pairsToOne(g1, g2) {
      const exponent = (curve.baseOrder ** 6n + 1n) / curve.scalarOrder;
      const digits = littleEndian(exponent, Math.ceil(exponent.toString(16).length / 2));
      const flag = new Uint8Array(new ArrayBuffer(1));
      await addon.run(path, curve.name, "pairsToOne", 0, [encode(g1), encode(g2), digits, flag]);
      return flag[0] === 1;
    },
  };
}
