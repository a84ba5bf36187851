// The attested seal: operators' signatures over a claim, as contracts/AttestedSeal.sol takes them.

import {
  type Client,
  compactSignatureToSignature,
  concat,
  parseCompactSignature,
  parseSignature,
  recoverAddress,
  serializeCompactSignature,
  signatureToCompactSignature,
} from "viem";
import { signTypedData } from "viem/actions";
import { isLocalChain } from "../chain/chains";
import type { OperatorSet } from "../chain/operators";
import type { Hex } from "./names";
import { type Claim, digestOf, type SealedReceipt, typedDataOf } from "./sealed";

const SIGNATURE_DIGITS = 128;

/** Call it only for a claim that this party has checked by running it. */
export async function signClaim(client: Client, account: Hex, claim: Claim): Promise<Hex> {
  const signature = await signTypedData(client, { account, ...typedDataOf(claim) });
  return serializeCompactSignature(signatureToCompactSignature(parseSignature(signature)));
}

/** Those of the signatures that operators made over this claim, by operator. */
export async function byOperator(
  claim: Claim,
  signatures: readonly Hex[],
  { members }: OperatorSet,
): Promise<Map<Hex, Hex>> {
  const found = new Map<Hex, Hex>();
  for (const signature of signatures) {
    const signer = await signerOf(claim, signature);
    if (signer !== undefined && members.includes(signer)) found.set(signer, signature);
  }
  return found;
}

/** Undefined while there are too few. */
export function sealOf(signatures: ReadonlyMap<Hex, Hex>, { threshold }: OperatorSet): Hex | undefined {
  if (signatures.size < threshold) return undefined;
  const rising = [...signatures.keys()].sort().slice(0, threshold);
  return concat(rising.map((signer) => signatures.get(signer)!));
}

/** Why the contract would refuse the seal, or undefined. */
export async function faultOfSeal(
  claim: Claim,
  seal: Hex,
  operators: OperatorSet,
): Promise<string | undefined> {
  if (seal.length % SIGNATURE_DIGITS !== 2 || seal.length > 2 + 8 * SIGNATURE_DIGITS)
    return "its seal has the wrong length";
  let [previous, count] = ["", 0];
  for (let at = 2; at < seal.length; at += SIGNATURE_DIGITS) {
    const signer = await signerOf(claim, `0x${seal.slice(at, at + SIGNATURE_DIGITS)}`);
    if (signer === undefined || signer <= previous)
      return "its signatures are not those of distinct signers over these values, in rising order";
    previous = signer;
    if (operators.members.includes(signer)) count++;
  }
  if (count >= operators.threshold) return undefined;
  return `${count} of the operators signed these values and this context, and it takes ${operators.threshold}`;
}

async function signerOf(claim: Claim, compact: Hex): Promise<Hex | undefined> {
  // viem ignores what follows a signature, but in a seal it would shift the next one.
  if (compact.length !== 2 + SIGNATURE_DIGITS) return undefined;
  const hash = digestOf(claim);
  try {
    const signature = compactSignatureToSignature(parseCompactSignature(compact));
    return (await recoverAddress({ hash, signature })).toLowerCase() as Hex;
  } catch {
    return undefined;
  }
}

export function faultOfDevSeal(receipt: SealedReceipt): string | undefined {
  const { chainId } = receipt.block;
  if (!isLocalChain(chainId)) return `it has a dev seal, and chain ${chainId} is not a local one`;
  return receipt.seal.proof === digestOf(receipt) ? undefined : "its dev seal is for other values";
}
