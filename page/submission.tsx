import { useMutation, type UseMutationResult, useQueryClient } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { useProofClient } from "../src/react";
import type { Submission, Ticket } from "../src/sdk";
import { short } from "./format";

export function useSubmit(): UseMutationResult<Submission, Error, Pick<Ticket, "hash">> {
  const [client, queries] = [useProofClient(), useQueryClient()];
  return useMutation({
    mutationFn: (job) => client.submit(job),
    onSuccess: () => void queries.invalidateQueries({ queryKey: ["jobs"] }),
  });
}

export function Transaction({ url, txHash, chainId, gasUsed }: Submission): ReactElement {
  const href = webAddress(url);
  return (
    <span>
      {href ? (
        <a href={href} target="_blank" rel="noreferrer" aria-label={`Transaction ${short(txHash)}`}>
          <code>{short(txHash)}</code>
        </a>
      ) : (
        <code>{txHash}</code>
      )}{" "}
      on chain {chainId}, for {gasUsed.toLocaleString("en")}&nbsp;gas
    </span>
  );
}

/** A link of any other scheme could run a script. */
function webAddress(url: string | undefined): string | undefined {
  if (!url) return undefined;
  try {
    const { protocol, href } = new URL(url, location.href);
    return /^https?:$/.test(protocol) ? href : undefined;
  } catch {
    return undefined;
  }
}
