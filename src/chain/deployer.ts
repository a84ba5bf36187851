// The deterministic deployment proxy, which has one address on nearly every EVM chain. Its calldata is a
// salt and then creation code. https://github.com/Arachnid/deterministic-deployment-proxy

import { type Address, concat, getCreate2Address, type Hex, zeroHash } from "viem";

export const DEPLOYER: Address = "0x4e59b44847b379578588920cA78FbF26c0B4956C";
export const DEPLOYER_CODE: Hex =
  "0x7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffe03601600081602082378035828234f58015156039578182fd5b8082525050506014600cf3";

/** The creation code already tells contracts apart. hardhat-deploy's default is the same. */
const SALT = zeroHash;

/** Only this creation code can ever put a contract there, whoever sends it. */
export function addressOf(creationCode: Hex): Address {
  return getCreate2Address({ from: DEPLOYER, salt: SALT, bytecode: creationCode });
}

export function creation(creationCode: Hex): { to: Address; data: Hex } {
  return { to: DEPLOYER, data: concat([SALT, creationCode]) };
}
