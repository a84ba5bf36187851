// A DNS record with a notary's word for it, as contracts/EmailProof.sol and vlayer's SDK have it.

export const TXT = 16;

export interface UnverifiedEmail {
  /** The message, or if it is not UTF-8, a data URL of it. */
  email: string;
  dnsRecord: { name: string; recordType: number; data: string; ttl: bigint };
  verificationData: { validUntil: bigint; signature: `0x${string}`; pubKey: `0x${string}` };
}

/** What the notary signs, with RSA PKCS#1 v1.5 and SHA-256. The TTL is no part of it. */
export function signedText(
  { name, recordType, data }: Omit<UnverifiedEmail["dnsRecord"], "ttl">,
  validUntil: bigint,
): string {
  return `{"data":${JSON.stringify(data)},"name":${JSON.stringify(name)},"type":${recordType},"valid_until":${validUntil}}`;
}

export function plainName(name: string): string {
  return name.toLowerCase().replace(/\.$/, "");
}

/** Some resolvers give a TXT record as quoted strings, and some give those joined. */
export function plainText(data: string): string {
  if (!/^"(?:[^"\\]|\\.)*"(?: *"(?:[^"\\]|\\.)*")*$/s.test(data)) return data;
  const unescaped = (_: string, code: string): string =>
    code.length === 3 ? String.fromCharCode(Number(code)) : code;
  return Array.from(data.matchAll(/"((?:[^"\\]|\\.)*)"/gs), ([, part]) =>
    part.replace(/\\(\d{3}|.)/gs, unescaped),
  ).join("");
}
