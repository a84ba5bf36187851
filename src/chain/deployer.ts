// The deterministic deployment proxy, which has one address on nearly every EVM chain. Its calldata is a
// salt and then creation code. https://github.com/Arachnid/deterministic-deployment-proxy

import { type Address, concat, getCreate2Address, type Hex, zeroHash } from "viem";

export const DEPLOYER: Address = "0x4e59b44847b379578588920cA78FbF26c0B4956C";
export const DEPLOYER_CODE: Hex =
  "0x7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffe03601600081602082378035828234f58015156039578182fd5b8082525050506014600cf3";

/** The keyless transaction that creates it, its sender, and what that must hold. */
export const INSTALLATION = {
  sender: "0x3fAB184622Dc19b6109349B94811493BF2a45362",
  cost: 10n ** 16n,
  transaction: `0xf8a58085174876e800830186a08080b853604580600e600039806000f350fe${DEPLOYER_CODE.slice(2)}1ba0${"22".repeat(32)}a0${"22".repeat(32)}`,
} as const;

/** The creation code alone tells most contracts apart. hardhat-deploy's default is the same. */
const NO_SALT: Hex = zeroHash;

/** Only this creation code can ever put a contract there, whoever sends it. */
export function addressOf(creationCode: Hex, salt = NO_SALT): Address {
  return getCreate2Address({ from: DEPLOYER, salt, bytecode: creationCode });
}

export function creation(creationCode: Hex, salt = NO_SALT): { to: Address; data: Hex } {
  return { to: DEPLOYER, data: concat([salt, creationCode]) };
}
