// How a key was made, and so who could forge its proofs.

import { isHermez } from "../groth16/ceremony/hermez";
import { describePtau } from "../groth16/ceremony/ptau";
import type { Ceremony, Manifest } from "./manifest";
import type { Contribution } from "./origin";

type Provenance = Pick<Manifest, "setup" | "ceremony">;

/** True unless Lemma has evidence that forging a proof would take more than one party. */
export function isOneParty(key: Provenance): boolean {
  return whyOneParty(key) !== undefined;
}

/** Why one party may hold the key's trapdoor, as a clause. Either phase's secret is enough to forge with. */
export function whyOneParty({ setup, ceremony }: Provenance): string | undefined {
  if (setup === "imported") return "another tool made the key, and Lemma has not checked its setup";
  if (ceremony === undefined) return "one party made the key";
  if (partiesOf(ceremony) < 2) return "no second party has contributed to the key";
  return isHermez(ceremony.ptau.hash) ? undefined : "Lemma does not recognise the key's Powers of Tau file";
}

/** Lines for the head of the key's verifier, in ASCII, and safe inside any Solidity comment. */
export function setupNotice(key: Provenance): string[] {
  const { setup, ceremony } = key;
  if (setup === "imported") {
    return [
      "IMPORTED KEY. Another tool made it, and Lemma has checked neither its setup nor its circuit.",
      "Whoever knows the secret of that setup can forge proofs.",
    ];
  }
  if (ceremony === undefined) {
    return [
      "DEVELOPMENT KEY. It was made by one party, who can forge proofs if they kept its secret.",
      "Do not guard anything of value with this contract.",
    ];
  }
  const { ptau, contributions } = ceremony;
  const doubt = whyOneParty(key);
  return [
    "CEREMONY KEY. It is sound if one contributor to each phase destroyed their secret.",
    ...(doubt === undefined ? [] : [`ONE PARTY may be able to forge proofs: ${doubt}.`]),
    `Phase 1: ${describePtau(ptau)}, with BLAKE2b hash`,
    ...hexLines(ptau.hash),
    ...contributions.flatMap(contributionLines),
  ];
}

/** A beacon has no secret, and all that this project contributed may be one person's. */
function partiesOf({ contributions }: Ceremony): number {
  const secret = contributions.filter(({ beacon }) => beacon === undefined);
  const received = secret.filter((each) => each.received).length;
  return received + Math.min(1, secret.length - received);
}

function contributionLines({ name, hash, beacon, received }: Contribution, index: number): string[] {
  const kind = beacon ? "a beacon" : received ? "received" : "made in the project";
  return [
    `Phase 2, step ${index + 1}: ${name === "" ? "" : `"${plain(name)}", `}${kind}, with hash`,
    ...hexLines(hash),
    ...(beacon ? [`  from this value, hashed 2^${beacon.iterations} times`, ...hexLines(beacon.value)] : []),
  ];
}

/** A name must not end a comment, start a NatSpec tag or a licence line, or reorder the text around it. */
function plain(name: string): string {
  return name.replace(
    /[^\w .,'()-]|-(?=License)/gu,
    (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`,
  );
}

function hexLines(hex: string): string[] {
  return (hex.match(/.{1,64}/g) ?? []).map((line) => `  ${line}`);
}
