// The EVM that a block runs under. Where that is in doubt, the newest fork that is sure to be active is
// taken, and whatever a later one could answer differently is refused.

import type { Hex } from "viem";
import { LemmaError, quote } from "../../support/errors";
import { bytesOf } from "./bytes";
import type { Header } from "./header";
import { type KnownChain, knownChain } from "./known-chains";
import {
  blobBaseFeeOf,
  forkByShape,
  HARDFORKS,
  isAtLeast,
  lastPrecompileOf,
  opcodesAfter,
  scheduledFork,
} from "./rules-forks";

/** A user's overrides for one chain. */
export interface ChainSettings {
  readonly hardfork?: string;
  /** A number is how many blocks must follow. */
  readonly finality?: "finalized" | number;
}

export interface Rules {
  /** A name among @ethereumjs/common's hard forks, Osaka at the latest. */
  readonly hardfork: string;
  /** To switch on beyond the fork's own. */
  readonly eips: number[];
  /** What NUMBER gives. */
  readonly blockNumber: bigint;
  readonly coinbase: Hex;
  /** What opcode 0x44 gives: before the merge, the difficulty. */
  readonly prevRandao: bigint;
  readonly blobBaseFee?: bigint;
  /** Those whose answer here is in doubt. Some are not opcodes at all under `hardfork`. */
  readonly refusedOpcodes: number[];
  /** Whether the chain may have a precompile there that the EVM of `hardfork` lacks, or that differs. */
  isRefusedAddress(address: Hex): boolean;
}

/** How a chain departs from what its header says. */
interface Traits extends Partial<Pick<Rules, "blockNumber" | "prevRandao" | "blobBaseFee">> {
  readonly hardfork: string;
  /** Whether the chain is known to run Ethereum's EVM at just that fork. */
  readonly isExact?: boolean;
  readonly hasP256?: boolean;
  readonly opcodes?: readonly number[];
  /** Precompiles that it lacks, alters or adds. */
  readonly differsAt?: (address: bigint) => boolean;
}

const [BLOCKHASH, COINBASE, NUMBER, PREVRANDAO] = [0x40, 0x41, 0x43, 0x44];
const [BASEFEE, BLOBHASH, BLOBBASEFEE] = [0x48, 0x49, 0x4a];
/** Starts the code of Stylus programs and of Base's native tokens, neither of which the EVM runs. */
const FOREIGN_CODE = 0xef;
const [RIPEMD, BLAKE2, KZG, LAST_BLS, P256] = [0x03n, 0x09n, 0x0an, 0x11n, 0x100n];
const P256_EIP = 7951;
const AMSTERDAM_FIELDS = 2;

export function rulesAt(chainId: number, header: Header, settings: ChainSettings = {}): Rules {
  const unknown = (fault: string): LemmaError =>
    new LemmaError(
      `Lemma does not know the rules of block ${header.number} of chain ${chainId}: ${fault}.`,
      `Read another block, upgrade hardhat-lemma, or set lemma.chains[${chainId}].hardfork.`,
    );
  const chain = knownChain(chainId);
  const traits = traitsOf(chain, header);
  const hardfork = chosenFork(chainId, settings) ?? traits.hardfork;
  if (hardfork === BEFORE_EVM) throw unknown("it is older than the chain's present EVM");
  if (settings.hardfork === undefined && (header.laterFields ?? 0) > AMSTERDAM_FIELDS) {
    throw unknown("its header is of a newer hard fork");
  }

  // Only a local chain's fork is the user's to know better. Elsewhere an older one would fail calls in silence.
  const isOverruled = hardfork !== traits.hardfork && chain?.family !== "local";
  const isExact = traits.isExact === true && header.laterFields === undefined && !isOverruled;
  const hasP256 = isAtLeast(hardfork, "osaka") || traits.hasP256 === true;
  const blobBaseFee = header.laterFields === undefined ? traits.blobBaseFee : undefined;
  const refused = new Set([
    ...(traits.opcodes ?? []),
    ...(isExact ? [] : [FOREIGN_CODE, ...opcodesAfter(hardfork)]),
  ]);
  if (blobBaseFee === undefined && isAtLeast(hardfork, "cancun")) refused.add(BLOBBASEFEE);
  if (header.baseFeePerGas === undefined && isAtLeast(hardfork, "london")) refused.add(BASEFEE);
  const lastPrecompile = lastPrecompileOf(hardfork);
  return {
    hardfork,
    eips: hasP256 && !isAtLeast(hardfork, "osaka") ? [P256_EIP] : [],
    blockNumber: traits.blockNumber ?? header.number,
    coinbase: header.coinbase,
    prevRandao: traits.prevRandao ?? (header.difficulty === 0n ? BigInt(header.mixHash) : header.difficulty),
    blobBaseFee,
    refusedOpcodes: [...refused].sort((a, b) => a - b),
    isRefusedAddress(address) {
      if (isExact) return false;
      const value = BigInt(address);
      if (traits.differsAt?.(value)) return true;
      return value === P256 ? !hasP256 : value > lastPrecompile && looksAssigned(address);
    },
  };
}

function chosenFork(chainId: number, { hardfork }: ChainSettings): string | undefined {
  if (hardfork === undefined || HARDFORKS.includes(hardfork)) return hardfork;
  throw new LemmaError(
    `lemma.chains[${chainId}].hardfork is ${quote(hardfork)}, which Lemma does not run.`,
    `Choose among ${HARDFORKS.join(", ")}.`,
  );
}

/** Stands for the fork of blocks such as OP's before Bedrock and Arbitrum's before Nitro. */
const BEFORE_EVM = "none";

function traitsOf(chain: KnownChain | undefined, header: Header): Traits {
  const shape = forkByShape(header);
  switch (chain?.family) {
    case "ethereum": {
      const fork = scheduledFork(chain.config, header);
      const isExact = fork !== "amsterdam";
      return {
        hardfork: isAtLeast(fork, "osaka") ? "osaka" : fork,
        isExact,
        blobBaseFee: blobBaseFeeOf(fork, header),
      };
    }
    case "local": {
      // Osaka's header is Prague's. Local nodes differ in their blob schedules, which agree only at no excess.
      const blobBaseFee = header.excessBlobGas === 0n ? 1n : undefined;
      return { hardfork: shape === "prague" ? "osaka" : shape, isExact: true, blobBaseFee };
    }
    case "op":
    case "base": {
      if (header.baseFeePerGas === undefined) return { hardfork: BEFORE_EVM };
      const isPast = (time?: bigint): boolean => time !== undefined && header.timestamp >= time;
      return {
        hardfork: shape === "prague" && isPast(chain.osaka) ? "osaka" : shape,
        hasP256: shape === "prague" || isPast(chain.fjord),
        blobBaseFee: header.excessBlobGas === 0n ? 1n : undefined,
        // B20 tokens are precompiles under a prefix of ten bytes.
        differsAt: (address) => chain.family === "base" && address >> 80n === 0xb2n << 72n,
      };
    }
    case "arbitrum":
      return arbitrumTraits(header);
    case "polygon":
      return {
        hardfork: chain.forks.find(([, block]) => header.number >= block)?.[0] ?? BEFORE_EVM,
        // The producer is not in the header, and there are no blobs.
        opcodes: [COINBASE, PREVRANDAO, BLOBHASH],
        differsAt: (address) => address >= KZG && address <= LAST_BLS,
      };
    case "linea":
      return {
        hardfork: shape,
        opcodes: header.difficulty === 0n ? [] : [COINBASE, PREVRANDAO],
        differsAt: (address) => address === RIPEMD || (address >= BLAKE2 && address <= LAST_BLS),
      };
    case undefined: {
      // With a difficulty, signers may stand in for the coinbase. Arbitrum's chains have a difficulty of 1.
      const signed = header.difficulty === 0n ? [] : [COINBASE, PREVRANDAO];
      const mayBeArbitrum = header.difficulty === 1n && header.extraData.length === 66;
      return { hardfork: shape, opcodes: [...signed, ...(mayBeArbitrum ? [BLOCKHASH, NUMBER] : [])] };
    }
  }
}

const ARBOS_FORKS = [
  ["osaka", 50n],
  ["prague", 40n],
  ["cancun", 20n],
  ["shanghai", 11n],
  ["london", 1n],
] as const;

/** `mixHash` holds three 64-bit numbers: a count of messages, the parent chain's block, and ArbOS's version. */
function arbitrumTraits(header: Header): Traits {
  const mixHash = bytesOf(header.mixHash);
  const arbOs = mixHash.readBigUInt64BE(16);
  return {
    hardfork: ARBOS_FORKS.find(([, version]) => arbOs >= version)?.[0] ?? BEFORE_EVM,
    hasP256: arbOs >= 31n,
    blockNumber: mixHash.readBigUInt64BE(8),
    prevRandao: 1n,
    opcodes: [BLOCKHASH, BLOBHASH],
    // BLS12-381 came with Osaka, not with Prague.
    differsAt: (address) => address === KZG || (arbOs < 50n && address > KZG && address <= LAST_BLS),
  };
}

/** Ordinary accounts: the burn address, the OP Stack's predeploys and Polygon's system contracts. */
const ORDINARY = /^0x(0{36}(dead|1000|1001|1010)|420{34}[0-9a-f]{4})$/;

/** Chains put precompiles at addresses that are nearly all zeros, which no key or deployment can reach. */
function looksAssigned(address: Hex): boolean {
  return bytesOf(address).filter((byte) => byte === 0).length >= 16 && !ORDINARY.test(address.toLowerCase());
}
