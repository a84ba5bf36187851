import { existsSync } from "node:fs";
import path from "node:path";
import { type Connection, type Network, withConnection } from "../src/chain/connection";
import { findVerifiers, holds, isSameBuild } from "../src/chain/deploy";
import { bindingOf, findGateway } from "../src/chain/gateway";
import { listPending } from "../src/chain/pending";
import { CHAIN_ID_FILE, type DeploymentRecord, openRecords } from "../src/chain/records";
import { KeyStore } from "../src/receipt/key-store";
import type { Hex } from "../src/receipt/names";
import { LemmaError, messageOf, quote } from "../src/support/errors";
import type { StatusEntry, StatusOptions, StatusResult } from "./api";
import { findKey } from "./keys";
import type { Project } from "./project";
import { chosenNetworks } from "./rollout";
import { resolveTarget } from "./target";
import { oneLine, shown, shownPath, table } from "./terminal/format";
import { buildVerifierInMemory } from "./verifier-build";

type Finding = Pick<StatusEntry, "state" | "detail">;

export async function perform(project: Project, options: StatusOptions): Promise<StatusResult> {
  const hasRecords = (name: string): boolean =>
    existsSync(path.join(project.config.deployments, name, CHAIN_ID_FILE));
  const names = options.networks ?? Object.keys(project.hre.config.networks).filter(hasRecords);
  const networks = options.networks || names.length > 0 ? chosenNetworks(project, { networks: names }) : [];
  const auditor = new Auditor(project);
  const entries: StatusEntry[] = [];
  for (const network of networks) entries.push(...(await auditor.entriesOf(network)));
  return { ok: entries.every(({ state }) => state === "ok"), entries };
}

export function describe({ entries }: StatusResult): string[] {
  if (entries.length === 0) return ["No deployment is recorded."];
  const rows = entries.map(({ network, contract, address = "", state }) => [
    network,
    contract === undefined ? "" : shown(contract),
    address,
    state,
  ]);
  const details = entries.flatMap(({ network, contract, detail }) =>
    detail === undefined ? [] : [oneLine(`${[network, contract].filter(Boolean).join(", ")}: ${detail}`)],
  );
  return [
    ...table(["Network", "Contract", "Address", "State"], rows),
    ...(details.length > 0 ? ["", ...details] : []),
  ];
}

export function failureOf({ ok }: StatusResult): LemmaError | undefined {
  return ok
    ? undefined
    : new LemmaError("The records, keys and chains do not agree.", "See each entry's detail.");
}

class Auditor {
  /** By key and compiler. Most chains have the same build. */
  readonly #builds = new Map<string, Hex>();

  constructor(readonly project: Project) {}

  async entriesOf(network: Network): Promise<StatusEntry[]> {
    const entries: Omit<StatusEntry, "network">[] = [];
    const failed = (error: unknown): Finding => ({ state: "error", detail: messageOf(error) });
    await withConnection(network, async (connection) => {
      const records = await openRecords(connection);
      for (const contract of await records.names()) {
        try {
          const record = await records.current(contract);
          if (record === undefined) continue;
          entries.push({
            contract,
            address: record.address,
            ...(await this.#check(connection, contract, record)),
          });
        } catch (error) {
          entries.push({ contract, ...failed(error) });
        }
      }
      for (const { purpose, file } of await listPending(connection)) {
        const detail = `A run that set out to ${quote(purpose)} did not finish. Run it again, or to give it up, delete ${shownPath(file)}.`;
        entries.push({ state: "pending", detail });
      }
    }).catch((error: unknown) => entries.push(failed(error)));
    return entries.map((entry) => ({ network: network.name, ...entry }));
  }

  async #check(connection: Connection, contract: string, record: DeploymentRecord): Promise<Finding> {
    if (!(await holds(connection, record))) {
      return { state: "absent", detail: "The chain does not have the recorded code there. Deploy it again." };
    }
    if (record.lemma.role === "gateway") return { state: "ok" };
    if (record.lemma.role !== "verifier")
      return (await import("./contract/status")).checkPart(this.project, connection, record);
    const { program, programId: id, compiler } = record.lemma;
    const store = new KeyStore(this.project.config.keys);
    if (!store.has(program, id)) {
      return {
        state: "no-key",
        detail: `This project lacks the key ${id}, so it cannot prove for it. Restore its folder.`,
      };
    }

    const build = JSON.stringify([program, id, compiler]);
    if (!this.#builds.has(build)) {
      const rebuilt = await buildVerifierInMemory(this.project, await store.open(program, id), compiler);
      this.#builds.set(build, rebuilt.bytecode);
    }
    if (!isSameBuild(this.#builds.get(build)!, record.bytecode)) {
      const detail =
        "Its code is not what this Lemma makes of its key. Unless another release of Lemma deployed it, do not rely on it.";
      return { state: "other-code", detail };
    }
    // A Prover's key is bound through its seal, and is checked with the Prover.
    if ((await store.open(program, id)).call !== undefined) return { state: "ok" };
    return (await this.#checkBinding(connection, contract, id)) ?? (await this.#checkCurrent(program, id));
  }

  async #checkBinding(connection: Connection, contract: string, id: Hex): Promise<Finding | undefined> {
    const gateway = await findGateway(connection);
    if (gateway === undefined) return undefined;
    const { verifier, stopped } = await bindingOf(connection, gateway.address, id);
    if (stopped)
      return { state: "stopped", detail: "The gateway's owner has stopped its key. Make a new one." };
    const recorded = await findVerifiers(connection, contract, id);
    if (verifier === undefined || recorded.some(({ address }) => address === verifier)) return undefined;
    return {
      state: "other-code",
      detail: `The gateway binds its key to ${verifier}, which has no record. Stop the key.`,
    };
  }

  async #checkCurrent(program: string, id: Hex): Promise<Finding> {
    if (!this.project.config.programs.has(program)) return { state: "ok" };
    const current = await findKey(this.project, await resolveTarget(this.project, { program }));
    if (current?.id === id) return { state: "ok" };
    const change = current ? `now proves with the key ${current.id}` : "has changed since its key was made";
    return {
      state: "outdated",
      detail: `${program} ${change}, and this verifier would refuse its new proofs. Deploy it again.`,
    };
  }
}
