// A node's URL and private keys as one provider, for a service that has no Hardhat to make it.

import {
  createWalletClient,
  type Hex,
  hexToNumber,
  http,
  isAddressEqual,
  type TypedDataDefinition,
} from "viem";
import { type PrivateKeyAccount, privateKeyToAccount } from "viem/accounts";
import type { Provider } from "./connection";

interface Transaction {
  from: Hex;
  to: Hex;
  data: Hex;
  nonce: Hex;
}

/** With no keys, the node's own accounts sign. */
export function signingProvider(
  url: string,
  headers: Record<string, string>,
  keys: readonly Hex[],
): Provider {
  // A retry could send a transaction twice.
  const transport = http(url, { retryCount: 0, fetchOptions: { headers, redirect: "error" } });
  const node = createWalletClient({ transport, ccipRead: false });
  const accounts = keys.map((key) => privateKeyToAccount(key));
  const accountAt = (address: unknown): PrivateKeyAccount => {
    const account = accounts.find((each) => isAddressEqual(each.address, address as Hex));
    if (account === undefined) throw new Error("the network has no key for that account");
    return account;
  };
  return {
    request: async ({ method, params = [] }) => {
      switch (accounts.length > 0 && method) {
        case "eth_accounts":
          return accounts.map(({ address }) => address);
        case "eth_signTypedData_v4":
          return accountAt(params[0]).signTypedData(JSON.parse(params[1] as string) as TypedDataDefinition);
        case "eth_sendTransaction": {
          const { from, to, data, nonce } = params[0] as Transaction;
          return node.sendTransaction({
            account: accountAt(from),
            chain: null,
            to,
            data,
            nonce: hexToNumber(nonce),
          });
        }
        default:
          return node.request({ method, params } as never);
      }
    },
  };
}
