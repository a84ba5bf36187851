// A certificate for a server on this machine, so that the example needs no openssl.

import { generateKeyPairSync, sign } from "node:crypto";

const [INTEGER, BITS, OCTETS, OID, UTF8, TIME, SEQUENCE, SET] = [2, 3, 4, 6, 12, 24, 0x30, 0x31];
const [VERSION, EXTENSIONS, DNS_NAME] = [0xa0, 0xa3, 0x82];
const oid = (hex: string): Buffer => der(OID, Buffer.from(hex, "hex"));
const [ECDSA_SHA256, COMMON_NAME, ALT_NAMES] = ["2a8648ce3d040302", "550403", "551d11"].map(oid);

/** In PEM. It is its own root of trust. */
export function selfSigned(hosts: string[]): { key: string; cert: string } {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "prime256v1" });
  const algorithm = der(SEQUENCE, ECDSA_SHA256);
  const name = der(SEQUENCE, der(SET, der(SEQUENCE, COMMON_NAME, der(UTF8, hosts[0]))));
  const altNames = der(SEQUENCE, ...hosts.map((host) => der(DNS_NAME, host)));
  const signed = der(
    SEQUENCE,
    ...[der(VERSION, der(INTEGER, "\x02")), der(INTEGER, "\x01"), algorithm, name],
    der(SEQUENCE, der(TIME, "20000101000000Z"), der(TIME, "99991231235959Z")),
    ...[name, publicKey.export({ type: "spki", format: "der" })],
    der(EXTENSIONS, der(SEQUENCE, der(SEQUENCE, ALT_NAMES, der(OCTETS, altNames)))),
  );
  const whole = der(SEQUENCE, signed, algorithm, der(BITS, "\0", sign("sha256", signed, privateKey)));
  const lines = whole.toString("base64").match(/.{1,64}/g)!;
  return {
    key: privateKey.export({ type: "pkcs8", format: "pem" }).toString(),
    cert: ["-----BEGIN CERTIFICATE-----", ...lines, "-----END CERTIFICATE-----", ""].join("\n"),
  };
}

function der(tag: number, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}
