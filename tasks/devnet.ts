import { once } from "node:events";
import http from "node:http";
import type { AddressInfo } from "node:net";
import { resolveConfig } from "hardhat/internal/core/config/config-resolution";
import { createProvider } from "hardhat/internal/core/providers/construction";
import { JsonRpcHandler } from "hardhat/internal/hardhat-network/jsonrpc/handler";
import { HARDHAT_NETWORK_NAME } from "hardhat/plugins";
import type { HardhatRuntimeEnvironment } from "hardhat/types";
import { DEVNETS } from "../src/chain/chains";
import { DEPLOYER, DEPLOYER_CODE } from "../src/chain/deployer";
import { LemmaError, messageOf } from "../src/support/errors";
import type { DevnetOptions, DevnetResult } from "./api";
import type { Project } from "./project";
import { table } from "./terminal/format";

const HOST = "127.0.0.1";
const FIRST_PORT = Number(new URL(DEVNETS.devnet1.url).port);
const LAST_FIRST_PORT = 65533;

export async function perform(project: Project, { port = FIRST_PORT }: DevnetOptions): Promise<DevnetResult> {
  if (!Number.isInteger(port) || port < 0 || port > LAST_FIRST_PORT) {
    throw new LemmaError("The port is not valid.", `Give a whole number from 0 to ${LAST_FIRST_PORT}.`);
  }
  const servers: http.Server[] = [];
  const stop = async (): Promise<void> => void (await Promise.all(servers.splice(0).map(close)));
  const networks: DevnetResult["networks"] = {};
  try {
    for (const [name, { chainId }] of Object.entries(DEVNETS)) {
      const server = await serveChain(project.hre, chainId, port && port + servers.length);
      servers.push(server);
      networks[name] = { chainId, url: `http://${HOST}:${(server.address() as AddressInfo).port}` };
    }
  } catch (error) {
    await stop();
    throw error;
  }
  return { networks, stop };
}

export function describe({ networks }: DevnetResult): string[] {
  const rows = Object.entries(networks).map(([name, { chainId, url }]) => [name, String(chainId), url]);
  return [
    ...table(["Network", "Chain", "URL"], rows),
    "",
    "Each has Hardhat's funded test accounts, whose keys are public. Ctrl-C stops them, and their state is lost.",
  ];
}

export async function serveChain(
  hre: HardhatRuntimeEnvironment,
  chainId: number,
  port: number,
): Promise<http.Server> {
  // Not the project's own settings: those may fork a live chain, or hold keys that anyone could then use.
  const config = resolveConfig(hre.config.paths.configFile, { networks: { hardhat: { chainId } } });
  const provider = await createProvider(config, HARDHAT_NETWORK_NAME);
  await provider.send("hardhat_setCode", [DEPLOYER, DEPLOYER_CODE]);
  // Until a block is mined, the head's state root does not cover that change.
  await provider.send("evm_mine");

  const handler = new JsonRpcHandler(provider);
  const server = http.createServer((request, response) => {
    handler.handleHttp(request, response).catch(() => response.destroy());
  });
  try {
    await once(server.listen(port, HOST), "listening");
  } catch (error) {
    throw new LemmaError(
      `Cannot listen on port ${port}: ${messageOf(error)}.`,
      "Stop what is using it, or give another --port.",
      { cause: error },
    );
  }
  return server;
}

async function close(server: http.Server): Promise<void> {
  const closed = once(server.close(), "close");
  server.closeAllConnections();
  await closed;
}
