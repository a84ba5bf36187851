import { plainText, type UnverifiedEmail } from "./dns-record";
import { candidatesOf, lookUp, type PreverifyOptions } from "./lookup";
import { firstThatHolds, readSigned } from "./verify";

/**
 * Adds to a saved message the DNS record of its key, signed by a notary. It takes the first signature that holds.
 * A To header that is not signed is left out. Only that key's name goes to the notary.
 *
 * @example
 * const email = await preverifyEmail(fs.readFileSync("message.eml"), { dnsResolverUrl });
 */
export async function preverifyEmail(
  eml: string | Uint8Array,
  options: PreverifyOptions = {},
): Promise<UnverifiedEmail> {
  const { email, message, signatures } = candidatesOf(eml);
  return firstThatHolds(signatures, async (signature) => {
    const found = await lookUp(signature, options);
    await readSigned(
      message,
      signature,
      plainText(found.dnsRecord.data),
      BigInt(Math.floor(Date.now() / 1000)),
    );
    return { email, ...found };
  });
}
