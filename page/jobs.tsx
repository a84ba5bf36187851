import { type ReactElement, useEffect, useRef, useState } from "react";
import type { Job, JobList, Receipt } from "../src/sdk";
import { age, duration, short } from "./format";
import { Seal } from "./seals";
import { Transaction, useSubmit } from "./submission";
import { Values } from "./values";

const STATES = { queued: "Queued", running: "Running", done: "Done", failed: "Failed" };
const NOTE_MS = 5000;

export function Jobs({ list, limit }: { list: JobList; limit: number }): ReactElement {
  const { jobs } = list;
  const counts = Object.keys(STATES).flatMap((state) => {
    const { length } = jobs.filter((job) => job.state === state);
    return length > 0 ? `${length} ${state}` : [];
  });
  return (
    <section aria-labelledby="jobs">
      <div className="heading">
        <h2 id="jobs">{jobs.length === limit ? `The newest ${limit} jobs` : "Jobs"}</h2>
        {/* A screen reader hears this, and not every row that changes. */}
        <p role="status">{counts.join(" · ")}</p>
      </div>
      {jobs.length === 0 ? (
        <p className="card empty">
          <b>No jobs yet</b>
          When you or your application ask this service for a proof, it appears here.
        </p>
      ) : (
        <ol className="card jobs">
          {jobs.map((job) => (
            <Row key={job.hash} job={job} now={list.now} canSubmit={list.canSubmit} />
          ))}
        </ol>
      )}
    </section>
  );
}

function Row({ job, now, canSubmit }: { job: Job; now: number; canSubmit: boolean }): ReactElement {
  const { program, id, hash, seal, state, createdAt, startedAt, endedAt, receipt, error } = job;
  return (
    <li>
      <div className="summary">
        <span className={`state ${state}`}>{STATES[state]}</span>
        <h3>{program}</h3>
        <Seal name={seal} />
        <p className="facts">
          <span title={id}>
            version <code>{short(id)}</code>
          </span>
          <span title={hash}>
            job <code>{short(hash)}</code>
          </span>
          <span title={new Date(createdAt).toLocaleString()}>{age(now - createdAt)}</span>
          {startedAt !== undefined && state !== "queued" && (
            <span>
              {endedAt === undefined ? "so far" : "took"} {duration((endedAt ?? now) - startedAt)}
            </span>
          )}
        </p>
      </div>
      {error !== undefined && (
        <p className="error" tabIndex={0}>
          {error}
        </p>
      )}
      {receipt && <Values receipt={receipt} />}
      {receipt && <Actions job={job} receipt={receipt} canSubmit={canSubmit} />}
    </li>
  );
}

function Actions({
  job,
  receipt,
  canSubmit,
}: {
  job: Job;
  receipt: Receipt;
  canSubmit: boolean;
}): ReactElement {
  const submit = useSubmit();
  const submission = submit.data ?? job.submission;
  const [note, setNote] = useState("");
  const timer = useRef<number>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);

  const copy = async (): Promise<void> => {
    clearTimeout(timer.current);
    try {
      await navigator.clipboard.writeText(fileOf(receipt));
      setNote("Copied.");
      timer.current = window.setTimeout(() => setNote(""), NOTE_MS);
    } catch {
      // As on a page that is not served securely.
      setNote("The browser would not copy it. Use Download.");
    }
  };
  return (
    <>
      <div className="actions" role="group" aria-label={`The receipt of job ${short(job.hash)}`}>
        {canSubmit && (
          // It stays, since a local chain that is started anew has forgotten the transaction.
          <button
            className={submission ? undefined : "primary"}
            aria-disabled={submit.isPending}
            onClick={() => submit.isPending || submit.mutate(job)}
          >
            {submit.isPending ? "Verifying…" : submission ? "Verify again" : "Verify"}
          </button>
        )}
        <button onClick={() => void copy()}>Copy receipt</button>
        <button onClick={() => download(job, receipt)}>Download</button>
        <span role="status">{note}</span>
        <span className="verified" role="status">
          {submission && (
            <>
              <b>Verified</b> in <Transaction {...submission} />
            </>
          )}
        </span>
      </div>
      {submit.error && (
        <p className="error" role="alert">
          {submit.error.message}
        </p>
      )}
    </>
  );
}

/** As `lemma prove` writes it. */
function fileOf(receipt: Receipt): string {
  return `${JSON.stringify(receipt, null, 2)}\n`;
}

function download({ program, hash }: Job, receipt: Receipt): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([fileOf(receipt)], { type: "application/json" }));
  link.download = `${program.replace(/[^\w-]/g, "_")}-${short(hash)}.receipt.json`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), NOTE_MS);
}
