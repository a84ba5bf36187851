// The proofs page. Whatever the service sends is shown as text.

import { QueryClient, QueryClientProvider, useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { createRoot } from "react-dom/client";
import { ProofProvider, useProofClient } from "../src/react";
import { type JobList, ServiceError } from "../src/sdk";
import { Draw, takesDigit } from "./draw";
import { Jobs } from "./jobs";
import { Seals } from "./seals";
import { storedToken, storeToken, TokenForm } from "./token";

const POLL_MS = 1000;
const [FIRST_LISTED, MOST_LISTED] = [50, 200];

function App(): ReactElement {
  const [session, setSession] = useState({ token: storedToken(), count: 0 });
  const setToken = (token?: string): void => {
    storeToken(token);
    setSession({ token, count: session.count + 1 });
  };
  // The key drops all that another token saw.
  return <Session key={session.count} token={session.token} setToken={setToken} />;
}

interface SessionProps {
  token?: string;
  setToken: (token?: string) => void;
}

function Session(props: SessionProps): ReactElement {
  // A service on this machine is there when the browser is offline.
  const always = { retry: false, networkMode: "always" } as const;
  const [queries] = useState(
    () => new QueryClient({ defaultOptions: { queries: always, mutations: always } }),
  );
  return (
    <QueryClientProvider client={queries}>
      <ProofProvider url="./" token={props.token} queryClient={queries}>
        <Page {...props} />
      </ProofProvider>
    </QueryClientProvider>
  );
}

function Page({ token, setToken }: SessionProps): ReactElement {
  const client = useProofClient();
  const [limit, setLimit] = useState(FIRST_LISTED);
  const list = useQuery({
    // The limit is not in the key, so that the list stays while a longer one comes.
    queryKey: ["jobs"],
    queryFn: ({ signal }) => client.listJobs({ limit, signal }),
    refetchInterval: ({ state }) => !wantsToken(state.error) && POLL_MS,
    refetchOnWindowFocus: ({ state }) => !wantsToken(state.error),
  });
  // While a query with no data is tried again it has no error, and the warning would flicker.
  const [fault, setFault] = useState<Error | null>(null);
  if (!list.isPending && fault !== list.error) setFault(list.error);
  const isLocked = wantsToken(fault);
  // A service that comes back may have other programs.
  const programs = useQuery({
    queryKey: ["programs"],
    queryFn: () => client.listPrograms(),
    enabled: list.isSuccess,
    refetchInterval: ({ state }) => state.error !== null && POLL_MS,
  });
  const drawable = programs.data?.filter(takesDigit) ?? [];
  const [tone, link] = isLocked
    ? ["queued", "Locked"]
    : fault
      ? ["failed", "Away"]
      : list.data
        ? ["done", "Live"]
        : ["queued", "Connecting"];

  return (
    <>
      <header>
        <h1>
          <img src="icon.svg" alt="" width="32" height="32" />
          Lemma <span>proofs</span>
        </h1>
        {!isLocked && list.data?.budget && <Budget {...list.data.budget} />}
        {!isLocked && token && <button onClick={() => setToken()}>Forget token</button>}
        <span className={`state ${tone}`} role="status">
          {link}
        </span>
      </header>
      <main>
        {isLocked ? (
          <TokenForm wasRefused={token !== undefined} onToken={setToken} />
        ) : (
          <>
            {fault && (
              <p className="error" role="alert">
                {fault.message} This page keeps trying{list.data && ", and shows what it last saw"}.
              </p>
            )}
            {list.data && drawable.length > 0 && <Draw programs={drawable} canSubmit={list.data.canSubmit} />}
            {list.data ? (
              <Jobs list={list.data} limit={limit} />
            ) : (
              !fault && <p className="card empty">Loading the jobs…</p>
            )}
            {list.data?.jobs.length === FIRST_LISTED && limit === FIRST_LISTED && (
              <button onClick={() => setLimit(MOST_LISTED)}>Show older jobs</button>
            )}
          </>
        )}
      </main>
      <Seals />
    </>
  );
}

function Budget({ secondsLeft, secondsPerDay }: NonNullable<JobList["budget"]>): ReactElement {
  return (
    <label className="budget">
      <span>
        Budget: <b>{Math.floor(secondsLeft).toLocaleString("en")} s</b> left of{" "}
        {secondsPerDay.toLocaleString("en")} s a day
      </span>
      <progress value={secondsLeft} max={secondsPerDay} />
    </label>
  );
}

function wantsToken(error: Error | null): boolean {
  return error instanceof ServiceError && error.status === 401;
}

createRoot(document.getElementById("app")!).render(<App />);
