// npx hardhat run scripts/deploy.ts: puts a program's verifier and the gateway on several chains, and reads the
// binding back. It may be killed and run again. LEMMA_PROGRAM and LEMMA_NETWORKS (as a,b) replace the defaults.

import { JsonRpcProvider } from "ethers";
import { config, lemma } from "hardhat";
import { ILemmaVerifier__factory, IProofGateway__factory } from "../typechain-types";

const program = process.env.LEMMA_PROGRAM || "membership";
const networks = (process.env.LEMMA_NETWORKS || "devnet1,devnet2,devnet3").split(",");

async function main(): Promise<void> {
  const { id, addresses } = await lemma.gateway({ program, networks });
  for (const [name, address] of Object.entries(addresses)) {
    const network = config.networks[name];
    if (!("url" in network)) continue;
    const chain = new JsonRpcProvider(network.url);
    try {
      const verifier = await IProofGateway__factory.connect(address, chain).verifierOf(id);
      const bound = await ILemmaVerifier__factory.connect(verifier, chain).programId();
      if (bound !== id) throw new Error(`On ${name}, the gateway's verifier is of the key ${bound}.`);
      console.log(`${name}: gateway ${address}, verifier ${verifier}`);
    } finally {
      chain.destroy();
    }
  }
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
