import { RLP } from "@ethereumjs/rlp";
import type { Hex } from "viem";
import { bytesOf, dataIn, decodeRlp, hexOf, integerIn, isData, keccakOf } from "./bytes";
import { ChainDataError } from "./errors";

/** Every field is read from `rlp`, whose hash is `hash`. */
export interface Header {
  readonly rlp: Hex;
  readonly hash: Hex;
  readonly number: bigint;
  readonly parentHash: Hex;
  readonly stateRoot: Hex;
  readonly receiptsRoot: Hex;
  readonly logsBloom: Hex;
  readonly coinbase: Hex;
  readonly mixHash: Hex;
  readonly extraData: Hex;
  readonly difficulty: bigint;
  readonly gasLimit: bigint;
  readonly timestamp: bigint;
  readonly baseFeePerGas?: bigint;
  readonly withdrawalsRoot?: Hex;
  readonly excessBlobGas?: bigint;
  readonly requestsHash?: Hex;
  /** How many fields follow `requestsHash`, if any do: the mark of a fork after Osaka. */
  readonly laterFields?: number;
}

/** A number is a size in bytes. */
type Field = readonly [rpcName: string, form: number | "integer" | "bytes"];

const FRONTIER: readonly Field[] = [
  ["parentHash", 32],
  ["sha3Uncles", 32],
  ["miner", 20],
  ["stateRoot", 32],
  ["transactionsRoot", 32],
  ["receiptsRoot", 32],
  ["logsBloom", 256],
  ["difficulty", "integer"],
  ["number", "integer"],
  ["gasLimit", "integer"],
  ["gasUsed", "integer"],
  ["timestamp", "integer"],
  ["extraData", "bytes"],
  ["mixHash", 32],
  ["nonce", 8],
];
const PRAGUE: readonly Field[] = [
  ...FRONTIER,
  ["baseFeePerGas", "integer"],
  ["withdrawalsRoot", 32],
  ["blobGasUsed", "integer"],
  ["excessBlobGas", "integer"],
  ["parentBeaconBlockRoot", 32],
  ["requestsHash", 32],
];
const AMSTERDAM: readonly Field[] = [...PRAGUE, ["blockAccessListHash", 32], ["slotNumber", "integer"]];

/** Polygon's `extraData` runs to kilobytes. */
const MAX_BYTES = 2 ** 20;

export function decodeHeader(rlp: Hex): Header {
  if (!isData(rlp) || rlp.length > 2 + 2 * MAX_BYTES) {
    throw new ChainDataError(`A header is not hexadecimal data of at most ${MAX_BYTES} bytes.`);
  }
  const bytes = bytesOf(rlp);
  return headerOf(bytes, keccakOf(bytes));
}

/** Reads a result of `eth_getBlockByNumber`, and fails unless its fields hash to the hash that it states. */
export function headerFromRpc(json: unknown): Header {
  const block = (json ?? {}) as Record<string, unknown>;
  if (!isData(block.hash) || block.hash.length !== 66) throw new ChainDataError("A block states no hash.");
  const stated = block.hash.toLowerCase() as Hex;
  const absent = AMSTERDAM.findIndex(([name]) => block[name] === undefined || block[name] === null);
  const fields = absent === -1 ? AMSTERDAM : AMSTERDAM.slice(0, Math.max(absent, FRONTIER.length));
  const items = fields.map((field) => itemOf(block[field[0]], field));
  // Some nodes fill in fields that the block's fork lacks. The hash says how many are real.
  for (let count = items.length; count >= FRONTIER.length; count--) {
    const bytes = RLP.encode(items.slice(0, count));
    if (keccakOf(bytes) === stated) return headerOf(bytes, stated);
  }
  throw new ChainDataError(
    `The header of block ${BigInt(block.number as Hex)} does not hash to its stated hash ${stated}.`,
    "Try another node. If all agree, this chain's headers have a form that this version of Lemma does not know.",
  );
}

function itemOf(value: unknown, [name, form]: Field): Uint8Array | bigint {
  // Some nodes write the nonce as a quantity.
  if (form === "integer" || name === "nonce") {
    if (typeof value === "string" && /^0x[0-9a-fA-F]{1,64}$/.test(value)) {
      return form === "integer" ? BigInt(value) : bytesOf(`0x${value.slice(2).padStart(16, "0")}`);
    }
  } else if (isData(value) && value.length <= 2 * MAX_BYTES) {
    return bytesOf(value);
  }
  throw new ChainDataError(`A block's ${name} is missing or malformed.`);
}

function headerOf(bytes: Uint8Array, hash: Hex): Header {
  const items = decodeRlp(bytes, "A header");
  if (!Array.isArray(items) || items.length < FRONTIER.length) {
    throw new ChainDataError(`A header is not a list of at least ${FRONTIER.length} fields.`);
  }
  const values: Record<string, Hex | bigint> = {};
  PRAGUE.slice(0, items.length).forEach(([name, form], index) => {
    const what = `A header's ${name}`;
    values[name] =
      form === "integer"
        ? integerIn(items[index], what)
        : dataIn(items[index], what, form === "bytes" ? undefined : form);
  });
  const [data, integers] = [values as Record<string, Hex>, values as Record<string, bigint>];
  return {
    rlp: hexOf(bytes),
    hash,
    number: integers.number,
    parentHash: data.parentHash,
    stateRoot: data.stateRoot,
    receiptsRoot: data.receiptsRoot,
    logsBloom: data.logsBloom,
    coinbase: data.miner,
    mixHash: data.mixHash,
    extraData: data.extraData,
    difficulty: integers.difficulty,
    gasLimit: integers.gasLimit,
    timestamp: integers.timestamp,
    baseFeePerGas: integers.baseFeePerGas,
    withdrawalsRoot: data.withdrawalsRoot,
    excessBlobGas: integers.excessBlobGas,
    requestsHash: data.requestsHash,
    laterFields: items.length > PRAGUE.length ? items.length - PRAGUE.length : undefined,
  };
}
