// An application of the hooks, for hooks.test.ts, which also checks its types.

import { StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";
import type { Hex } from "viem";
import { ProofProvider, useCallProver, useWaitForProvingResult } from "../src/react";
import type { Ticket } from "../src/sdk";

/** The bundler defines it. */
declare const SETUP: { url: string; address: Hex; tokens: string[]; hasProvider: boolean };

const proverAbi = [
  {
    type: "function",
    name: "echo",
    stateMutability: "pure",
    inputs: [{ type: "string" }, { type: "uint256" }],
    outputs: [{ type: "tuple", components: [] }, { type: "string" }, { type: "uint256[]" }],
  },
] as const;

type Claim = readonly [unknown, string, readonly bigint[]];

/** Each render's, so that the test sees one that lasts no time. */
const renders: { user: number; shown: string }[] = [];
Object.assign(window, { renders });

function Caller({ user }: { user: number }) {
  const { callProver, data, error } = useCallProver({
    address: SETUP.address,
    proverAbi,
    functionName: "echo",
  });
  const [kept, keep] = useState<Ticket<Claim>>();
  const [isWaiting, setWaiting] = useState(true);
  renders.push({ user, shown: data?.hash ?? "" });
  // @ts-expect-error The count is a bigint.
  void (() => callProver(["hello", "3"]));
  return (
    <>
      <button onClick={() => callProver(["hello", 4n])}>Call</button>
      <button onClick={() => callProver(["hello", 0n])}>Revert</button>
      <button onClick={() => keep(data)}>Keep</button>
      <button onClick={() => setWaiting(false)}>Unmount</button>
      <p id="call">{error ? `${error.name}: ${error.message}` : (data?.hash ?? "no ticket")}</p>
      {isWaiting && <Result user={user} ticket={kept ?? data} />}
    </>
  );
}

function Result({ user, ticket }: { user: number; ticket?: Ticket<Claim> }) {
  const { data, error } = useWaitForProvingResult(ticket);
  // @ts-expect-error The function returns three values.
  void data?.args[3];
  const shown = data
    ? `${data.args[1].toUpperCase()} ${data.args[2].reduce((sum, each) => sum + each, 0n)}`
    : "";
  renders.push({ user, shown });
  return <p id="result">{error ? `${error.name}: ${error.message}` : shown || "no result"}</p>;
}

function App() {
  const [user, setUser] = useState(0);
  return (
    <ProofProvider url={SETUP.url} token={SETUP.tokens[user]}>
      <button onClick={() => setUser(user + 1)}>Next token</button>
      <Caller user={user} />
    </ProofProvider>
  );
}

createRoot(document.getElementById("app")!, {
  onUncaughtError: (error) => document.body.append(String(error)),
}).render(<StrictMode>{SETUP.hasProvider ? <App /> : <Caller user={0} />}</StrictMode>);
