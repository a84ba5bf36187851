// hardhat-lemma/react: hooks over hardhat-lemma/sdk.

"use client";

import {
  QueryClient,
  useMutation,
  type UseMutationResult,
  useQuery,
  type UseQueryResult,
} from "@tanstack/react-query";
import {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useContext,
  useMemo,
  useState,
} from "react";
import type { Abi, ContractFunctionName } from "viem";
import {
  type CallTarget,
  type Client,
  type ClientOptions,
  createClient,
  type ProgramTarget,
  type ProvingResult,
  type Ticket,
} from "../sdk";
import type { ArgsOf, ClaimOf } from "../sdk/client";
import { LemmaError } from "../support/errors";

interface Proofs {
  readonly client: Client;
  readonly queries: QueryClient;
  /** Keeps one token's results from being shown under another, and the token itself out of the cache. */
  readonly scope: number;
}

const Context = createContext<Proofs | undefined>(undefined);
let scopes = 0;

const IDLE = {
  ...{ status: "idle", isIdle: true, isPending: false, isSuccess: false, isError: false },
  ...{ data: undefined, variables: undefined, error: null, failureReason: null, failureCount: 0 },
};

export interface ProofProviderProps extends ClientOptions {
  /** Default: one of its own. */
  queryClient?: QueryClient;
  children?: ReactNode;
}

export function ProofProvider({ url, token, queryClient, children }: ProofProviderProps): ReactElement {
  const [own] = useState(() => new QueryClient());
  const value = useMemo(
    () => ({ client: createClient({ url, token }), queries: queryClient ?? own, scope: scopes++ }),
    [url, token, queryClient, own],
  );
  return createElement(Context.Provider, { value }, children);
}

export function useProofClient(): Client {
  return useProofs().client;
}

export type CallProver<Input, Args> = UseMutationResult<Ticket<Args>, Error, Input> & {
  callProver: (input: Input) => void;
};

/** `callProver` takes the function's arguments, or the program's input. `data` is then the job's ticket. */
export function useCallProver<const Of extends Abi, Name extends ContractFunctionName<Of>>(
  target: CallTarget<Of, Name>,
): CallProver<ArgsOf<Of, Name>, ClaimOf<Of, Name>>;
export function useCallProver(target: ProgramTarget): CallProver<object, readonly unknown[]>;
export function useCallProver(target: CallTarget<Abi, string> | ProgramTarget): unknown {
  const { client, queries, scope } = useProofs();
  const mutation = useMutation(
    {
      // A new key resets it, but only after a render. Until then, the context tells whose call it was.
      mutationKey: ["lemma", scope],
      onMutate: () => scope,
      mutationFn: (input: readonly unknown[]) =>
        "program" in target ? client.prove({ ...target, input }) : client.prove({ ...target, args: input }),
      // A retry could pay for a job twice, and a cached call would keep its private input.
      ...{ retry: false, gcTime: 0, networkMode: "always" },
    },
    queries,
  );
  const isAnothers = mutation.context !== undefined && mutation.context !== scope;
  return { ...mutation, ...(isAnothers && IDLE), callProver: mutation.mutate };
}

/** It waits for nothing until there is a ticket, and stops polling when the component unmounts. */
export function useWaitForProvingResult<Args>(
  ticket: Ticket<Args> | undefined,
  { timeoutMs }: { timeoutMs?: number } = {},
): UseQueryResult<ProvingResult<Args>> {
  const { client, queries, scope } = useProofs();
  return useQuery(
    {
      // Without its secret, a ticket gives no opening.
      queryKey: ["lemma", scope, ticket?.hash, ticket?.secret !== undefined],
      queryFn: ({ signal }) => client.waitForProvingResult(ticket!, { signal, timeoutMs }),
      enabled: ticket !== undefined,
      // A job ends once. The client itself waits out a service that is away.
      ...{
        staleTime: Infinity,
        // An opening is a secret, so it is kept only while it is shown.
        gcTime: 0,
        retry: false,
        refetchOnWindowFocus: false,
        structuralSharing: false,
        networkMode: "always",
      },
    },
    queries,
  );
}

function useProofs(): Proofs {
  const proofs = useContext(Context);
  if (proofs !== undefined) return proofs;
  throw new LemmaError(
    "A hook of hardhat-lemma/react has no ProofProvider above it.",
    "Wrap the application in one.",
  );
}
