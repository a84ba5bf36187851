import type { Address } from "viem";
import { getBlock } from "viem/actions";
import type { Connection } from "../../../chain/connection";
import { isNotaryTrusted } from "../../../chain/notaries";
import { keyIdOf, type Trust } from "../../../notary/keys";

/**
 * As of the newest block of this party's own node. The prover chooses the settlement block, and could choose one from
 * before a key was revoked or a record expired.
 */
export function trustOf(connection: Connection, gateway: Address): Trust {
  return {
    has: (kind, key) => isNotaryTrusted(connection, gateway, keyIdOf(kind, key)),
    // The later, since a quiet chain's clock lags and a test's may be ahead.
    now: async () => {
      const [{ timestamp }, clock] = [
        await getBlock(connection.client),
        BigInt(Math.floor(Date.now() / 1000)),
      ];
      return timestamp > clock ? timestamp : clock;
    },
  };
}
