import type { Circuit } from "../circuit/circuit";
import type { Proof } from "../groth16/types";
import type { Reporter } from "../support/reporter";
import { proveChecked } from "./checked-proof";
import { type Key, loadCircuit, type Stored } from "./key";
import { KeyStore } from "./key-store";
import type { Hex } from "./names";

/** How a prover gets at its keys. A task reads them each time, and a worker keeps them loaded. */
export interface Keys {
  open(program: string, id: Hex): Promise<Key>;
  circuit(key: Stored): Promise<Circuit>;
  prove(key: Stored, witness: Uint8Array): Promise<Proof>;
}

export function keysIn(root: string, reporter: Reporter): Keys {
  return {
    open: (program, id) => new KeyStore(root).open(program, id),
    circuit: loadCircuit,
    prove: (key, witness) => proveChecked(key, witness, reporter),
  };
}
