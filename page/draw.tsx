// Draw a digit, and watch it proved and verified.

import { useQueryClient } from "@tanstack/react-query";
import { type ReactElement, type ReactNode, useEffect, useMemo, useState } from "react";
import { useCallProver, useWaitForProvingResult } from "../src/react";
import type { ProgramInfo } from "../src/sdk";
import { imageOf, SIDE, type Stroke } from "./digit";
import { short } from "./format";
import { Pad } from "./pad";
import { Reading } from "./reading";
import { SAMPLES, strokesOf } from "./samples";
import { Transaction, useSubmit } from "./submission";

export function takesDigit({ inputs }: ProgramInfo): boolean {
  return inputs.length === 1 && inputs[0].shape?.join() === `1,1,${SIDE},${SIDE}`;
}

export function Draw({ programs, canSubmit }: { programs: ProgramInfo[]; canSubmit: boolean }): ReactElement {
  const [chosen, choose] = useState("");
  const program = programs.find(({ name }) => name === chosen) ?? programs[0];
  const [strokes, setStrokes] = useState<readonly Stroke[]>([]);
  const [isBlank, setBlank] = useState(false);
  const image = useMemo(() => imageOf(strokes), [strokes]);

  const queries = useQueryClient();
  const call = useCallProver({ program: program.name });
  const proof = useWaitForProvingResult(call.data);
  const submit = useSubmit();
  const [ticket, receipt] = [call.data, proof.data?.receipt];
  useEffect(() => {
    if (ticket) void queries.invalidateQueries({ queryKey: ["jobs"] });
    if (ticket && receipt && canSubmit) submit.mutate(ticket);
  }, [ticket, receipt]);

  const isBusy = call.isPending || proof.isLoading || submit.isPending;
  const error = call.error ?? proof.error ?? submit.error;
  // An answer never stands beside another drawing. Its job goes on, in the list.
  const forget = (): void => {
    call.reset();
    submit.reset();
    setBlank(false);
  };
  const change: typeof setStrokes = (next) => {
    forget();
    setStrokes(next);
  };
  const prove = (): void => {
    if (isBusy) return;
    forget();
    if (strokes.length === 0) setBlank(true);
    else call.callProver({ [program.inputs[0].name]: image });
  };

  return (
    <section className="card draw" aria-labelledby="draw">
      <div className="intro">
        <h2 id="draw">Draw a digit</h2>
        <p>
          The model{" "}
          {programs.length === 1 ? (
            <b>{program.name}</b>
          ) : (
            <select
              aria-label="Model"
              value={program.name}
              onChange={({ currentTarget }) => {
                forget();
                choose(currentTarget.value);
              }}
            >
              {programs.map(({ name }) => (
                <option key={name}>{name}</option>
              ))}
            </select>
          )}{" "}
          reads it, and this service proves that it did{canSubmit && ". A contract then checks the proof"}.
        </p>
      </div>
      <div className="desk">
        <Pad strokes={strokes} onChange={change} onEnter={prove} />
        <div className="samples" role="group" aria-label="Sample strokes">
          {SAMPLES.map((sample, digit) => (
            <button key={digit} aria-label={`Sample ${digit}`} onClick={() => change(strokesOf(sample))}>
              <svg viewBox="10 5 80 90" aria-hidden>
                <path d={sample} />
              </svg>
            </button>
          ))}
        </div>
        <div className="controls">
          <button className="primary" aria-disabled={isBusy} onClick={prove}>
            {canSubmit ? "Prove and verify" : "Prove"}
          </button>
          <button onClick={() => change([])}>Clear</button>
        </div>
      </div>
      <div className="outcome">
        <Reading image={image} receipt={receipt} />
        <ol className="steps" aria-live="polite">
          <Step status={call.status} names={["Send", "Sending…", "Sent", "Not sent"]}>
            {ticket ? (
              <>
                The job is <code>{short(ticket.hash)}</code>.
              </>
            ) : (
              "The service sees the drawing."
            )}
          </Step>
          <Step status={ticket ? proof.status : "idle"} names={["Prove", "Proving…", "Proved", "Not proved"]}>
            {receipt === undefined
              ? "It makes a zero-knowledge proof."
              : `The receipt ${receipt.inputs ? "holds the drawing, as a public input" : "does not hold the drawing"}.`}
          </Step>
          <Step status={submit.status} names={["Verify", "Verifying…", "Verified on chain", "Not verified"]}>
            {submit.data ? (
              <Transaction {...submit.data} />
            ) : canSubmit ? (
              "The service sends the transaction."
            ) : (
              "This service sends no transactions. Download the receipt, and use lemma submit."
            )}
          </Step>
        </ol>
        {(error || isBlank) && (
          <p className="error" role="alert">
            {error?.message ?? "The pad is empty. Draw a digit, or pick a sample."}
          </p>
        )}
        <p id="pad-keys">
          On the pad, <kbd>Space</kbd> lowers and lifts the pen, the arrow keys move it, <kbd>Backspace</kbd>{" "}
          undoes a stroke and <kbd>Enter</kbd> proves.
        </p>
      </div>
    </section>
  );
}

const STATUSES = ["idle", "pending", "success", "error"] as const;

interface StepProps {
  status: (typeof STATUSES)[number];
  /** One for each status. */
  names: readonly string[];
  children: ReactNode;
}

function Step({ status, names, children }: StepProps): ReactElement {
  return (
    <li data-status={status}>
      <b>{names[STATUSES.indexOf(status)]}</b>
      <span>{children}</span>
    </li>
  );
}
