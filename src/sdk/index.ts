// hardhat-lemma/sdk: the client of a Lemma service. It uses nothing of Node's.

import type { UnverifiedEmail } from "../notary/email/dns-record";
import { candidatesOf, lookUp } from "../notary/email/lookup";
import { Client } from "./client";
import { type ClientOptions, serviceUrl } from "./transport";

export type { Receipt } from "../receipt/receipt";
export {
  type CallTarget,
  type ProgramTarget,
  ProvingError,
  type ProvingResult,
  type Ticket,
  type WaitOptions,
} from "./client";
export type { Job, JobList, ProgramInfo, Submission } from "./protocol";
export { ServiceError } from "./transport";
export type { Client, ClientOptions, UnverifiedEmail };

/**
 * @example
 * const client = createClient({ url, token });
 * const ticket = await client.prove({ address, proverAbi, functionName: "balanceAt", args: [owner, 100n] });
 * const { args } = await client.waitForProvingResult(ticket);
 * await wallet.writeContract({ address: verifier, abi, functionName: "record", args });
 */
export function createClient(options: ClientOptions = {}): Client {
  return new Client(options);
}

/**
 * Adds to a saved message the DNS record of its key, from the service's notary or the one at `dnsResolverUrl`. It checks
 * no signature, and takes the first one of the sender's domain whose key is in DNS.
 */
export async function preverifyEmail(
  eml: string | Uint8Array,
  options: ClientOptions & { dnsResolverUrl?: string } = {},
): Promise<UnverifiedEmail> {
  const { dnsResolverUrl = `${serviceUrl(options).href.replace(/\/?(\?.*)?$/, "")}/dns-query`, token } =
    options;
  const { email, signatures } = candidatesOf(eml);
  const failures: unknown[] = [];
  for (const signature of signatures) {
    try {
      return { email, ...(await lookUp(signature, { dnsResolverUrl, token })) };
    } catch (error) {
      failures.push(error);
    }
  }
  throw failures[0];
}
