// Notaries' keys. Each public key has one spelling here, so that revoking it revokes every spelling.

import { createPrivateKey, createPublicKey, ECDH, generateKeyPairSync, type KeyObject } from "node:crypto";
import { concat, type Hex, keccak256, numberToHex } from "viem";
import { LemmaError } from "../support/errors";

/** The constants of contracts/INotaryRegistry.sol. */
export const NOTARY_KINDS = { dns: 1, web: 2 } as const;
export type NotaryKind = keyof typeof NOTARY_KINDS;

const LEAST_RSA_BITS = 2048;
/** What comes before a compressed point in DER. */
const PREFIXES = {
  secp256k1: "3036301006072a8648ce3d020106052b8104000a032200",
  prime256v1: "3039301306072a8648ce3d020106082a8648ce3d030107032200",
};

/** What a Prover's run needs to know of the present. It is the verifying party's own, and never the prover's word. */
export interface Trust {
  /** Whether the chain's registry has the key now. */
  has(kind: NotaryKind, key: KeyObject): Promise<boolean>;
  /** In seconds. */
  now(): Promise<bigint>;
}

export function keyIdOf(kind: NotaryKind, key: KeyObject): Hex {
  return keccak256(concat([numberToHex(NOTARY_KINDS[kind], { size: 1 }), `0x${derOf(key).toString("hex")}`]));
}

export function derOf(key: KeyObject): Buffer {
  return plain(key).export({ type: "spki", format: "der" });
}

export function pemOf(key: KeyObject): string {
  return plain(key).export({ type: "spki", format: "pem" }).toString().trim();
}

/** From PEM, or from DER or a point of the curve as bytes or hex. Undefined if it is none of those. */
export function readPublicKey(
  given: string | Uint8Array,
  curve: keyof typeof PREFIXES = "secp256k1",
): KeyObject | undefined {
  try {
    const hex =
      typeof given === "string"
        ? /^\s*(?:0x)?((?:[0-9a-f]{2})+)\s*$/i.exec(given)?.[1]
        : Buffer.from(given).toString("hex");
    if (hex === undefined) return createPublicKey(given as string);
    // DER starts with 30, and a point with 02, 03 or 04.
    const der = hex.startsWith("30")
      ? hex
      : PREFIXES[curve] + (ECDH.convertKey(hex, curve, "hex", "hex", "compressed") as string);
    return createPublicKey({
      key: Buffer.from(der, "hex"),
      format: "der",
      type: "spki",
    });
  } catch {
    return undefined;
  }
}

/** A DNS notary signs with RSA, and a web notary on a curve. */
export function kindOf({
  asymmetricKeyType: type,
  asymmetricKeyDetails: details,
}: KeyObject): NotaryKind | undefined {
  if (type === "rsa" && details!.modulusLength! >= LEAST_RSA_BITS) return "dns";
  return type === "ec" && details!.namedCurve! in PREFIXES ? "web" : undefined;
}

export function generateNotaryKey(kind: NotaryKind): KeyObject {
  const pair =
    kind === "dns"
      ? generateKeyPairSync("rsa", { modulusLength: LEAST_RSA_BITS })
      : generateKeyPairSync("ec", { namedCurve: "secp256k1" });
  return pair.privateKey;
}

/** No message repeats it. */
export function readPrivateKey(kind: NotaryKind, given: string | KeyObject): KeyObject {
  let key: KeyObject | undefined;
  try {
    // An environment variable often has its line ends escaped.
    key = typeof given === "string" ? createPrivateKey(given.replaceAll("\\n", "\n")) : given;
  } catch {
    // Explained below.
  }
  const fits =
    key?.type === "private" && kindOf(key) === kind && key.asymmetricKeyDetails!.namedCurve !== "prime256v1";
  if (fits) return key!;
  throw new LemmaError(
    `The ${kind} notary's key is not a private ${kind === "dns" ? `RSA key of at least ${LEAST_RSA_BITS} bits` : "secp256k1 key"} in PEM.`,
    `Make one with: openssl genpkey -algorithm ${kind === "dns" ? "RSA" : "EC -pkeyopt ec_paramgen_curve:secp256k1"}`,
  );
}

function plain(key: KeyObject): KeyObject {
  const jwk = (key.type === "private" ? createPublicKey(key) : key).export({ format: "jwk" });
  return createPublicKey({ key: jwk, format: "jwk" });
}
