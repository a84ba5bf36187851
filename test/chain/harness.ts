import hre from "hardhat";
import { resolveConfig } from "hardhat/internal/core/config/config-resolution";
import { createProvider } from "hardhat/internal/core/providers/construction";
import { type Network, type Provider, withConnection } from "../../src/chain/connection";
import { addressFor, type Contract, planDeployment } from "../../src/chain/deploy";
import { type Reporter, silentReporter } from "../../src/support/reporter";

type Request = Parameters<Provider["request"]>[0];

/** A chain that no other test shares. */
export function freshChain(hardfork?: string) {
  const networks = { hardhat: hardfork === undefined ? {} : { hardfork } };
  return createProvider(resolveConfig(hre.config.paths.configFile, { networks }), "hardhat");
}

/** The same chain with some answers replaced. One that gives undefined leaves the request to the chain. */
export function tampered(chain: Provider, answers: Record<string, (request: Request) => unknown>): Provider {
  return { request: async (request) => (await answers[request.method]?.(request)) ?? chain.request(request) };
}

/** A contract that answers every call with `data`, by RETURN or by REVERT. */
export function answering(data: string, opcode: "f3" | "fd" = "f3") {
  const copyAndEnd = (bytes: string, end: string) => {
    const length = (bytes.length / 2).toString(16).padStart(2, "0");
    return `60${length}600c60003960${length}6000${end}${bytes}`;
  };
  const code = copyAndEnd(data.slice(2), opcode);
  return { bytecode: `0x${copyAndEnd(code, "f3")}`, deployedBytecode: `0x${code}` } as const;
}

/** Stands in for the verifier of a key whose id is this digit, repeated. */
export function verifierWith(digit: string): Contract & { id: `0x${string}` } {
  const id = `0x${digit.repeat(64)}` as const;
  return {
    id,
    name: "DemoVerifier",
    role: { role: "verifier", program: "demo", programId: id, seal: "groth16", setup: "development" },
    args: [],
    abi: [],
    compiler: { version: "0.8.30", settings: {} },
    ...answering(id),
  };
}

export async function deploy(network: Network, contract: Contract, reporter: Reporter = silentReporter) {
  await withConnection(network, async (connection) =>
    (await planDeployment(connection, contract)).run(reporter),
  );
  return addressFor(contract);
}
