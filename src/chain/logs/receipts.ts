// A block's logs, from receipts that hash to its header's root. Whatever else a node says of them counts for nothing.

import type { Hex } from "viem";
import { isData, quantityOf } from "../data/bytes";
import { ChainDataError } from "../data/errors";
import type { Header } from "../data/header";
import type { Log } from "./filter";
import { encodeRlp, integerItem, type Item } from "./rlp";
import { rootOfList } from "./trie-root";

const [LEGACY, ARBITRUM_LEGACY, OP_DEPOSIT] = ["0x", "0x78", "0x7e"];
/** A greater first byte could make a typed receipt read as a legacy one. */
const MAX_TYPE = 0x7f;

type Json = Record<string, unknown>;

/** Throws a ChainDataError unless these are all the block's receipts, in order. */
export function logsIn(header: Header, reply: unknown): Log[] {
  const receipts = listOf(reply, "The block's receipts");
  // Before Byzantium a receipt has a state root in place of a status. Some nodes give both, on either side of it.
  const forms = (["status", "root"] as const).filter((form) =>
    receipts.every((each) => (each[form] ?? "0x") !== "0x"),
  );
  if (!forms.some((form) => rootOfList(receipts.map((each) => encoded(each, form))) === header.receiptsRoot))
    throw new ChainDataError(`They do not hash to its receipts root ${header.receiptsRoot}.`);

  // Spreading these into each log is slow.
  const [blockNumber, timestamp] = [Number(header.number), quantityOf(header.timestamp)];
  const lower = (hex: unknown): Hex => (hex as Hex).toLowerCase() as Hex;
  let index = 0;
  return receipts.flatMap(({ logs }, txIndex) =>
    (logs as Json[]).map(({ address, topics, data }) => ({
      blockNumber,
      timestamp,
      txIndex,
      index: index++,
      address: lower(address),
      topics: (topics as Hex[]).map(lower),
      data: lower(data),
    })),
  );
}

function encoded(receipt: Json, form: "status" | "root"): Uint8Array {
  const type = integerOf(receipt.type ?? "0x0", "type");
  if (type !== LEGACY && Number(type) > MAX_TYPE) throw malformed("type");
  const fields: Item[] = [
    form === "status" ? integerOf(receipt.status, form) : dataOf(receipt.root, form, 32),
    integerOf(receipt.cumulativeGasUsed, "cumulativeGasUsed"),
    dataOf(receipt.logsBloom, "logsBloom", 256),
    listOf(receipt.logs, "A receipt's logs").map(({ address, topics, data }) => {
      if (!Array.isArray(topics)) throw malformed("list of topics");
      return [
        dataOf(address, "log's address", 20),
        topics.map((each) => dataOf(each, "topic", 32)),
        dataOf(data, "log's data"),
      ];
    }),
  ];
  // Before Canyon a node gives the nonce too, but the trie does not hold it.
  if (type === OP_DEPOSIT && (receipt.depositReceiptVersion ?? undefined) !== undefined)
    fields.push(...["depositNonce", "depositReceiptVersion"].map((name) => integerOf(receipt[name], name)));
  return encodeRlp(fields, type === LEGACY || type === ARBITRUM_LEGACY ? undefined : Number(type));
}

function listOf(json: unknown, what: string): Json[] {
  if (Array.isArray(json) && json.every((each) => typeof each === "object" && each !== null))
    return json as Json[];
  throw new ChainDataError(`${what} are missing, or are not a list of objects.`);
}

function integerOf(json: unknown, name: string): Hex {
  if (typeof json === "string" && /^0x[0-9a-f]{1,64}$/i.test(json)) return integerItem(BigInt(json));
  throw malformed(name);
}

function dataOf(json: unknown, name: string, size?: number): Hex {
  if (isData(json) && (size === undefined || json.length === 2 + 2 * size)) return json;
  throw malformed(name);
}

function malformed(name: string): ChainDataError {
  return new ChainDataError(`A receipt's ${name} is missing or malformed.`);
}
