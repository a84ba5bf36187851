import type { ReactElement } from "react";
import type { Job } from "../src/sdk";

/** What each is, and what it takes to trust it. */
const SEALS: Record<Job["seal"], [string, string]> = {
  groth16: [
    "zero-knowledge proof",
    "You trust one party to its key's setup. Whoever made a development key could forge one.",
  ],
  attested: ["signatures", "Operators ran it and saw the input. You trust them. It is not zero-knowledge."],
  fact: ["STARK", "A fact registry has accepted a STARK of it. You trust that registry."],
  dev: ["no proof", "A hash that anyone can make. Only local chains take it."],
};

export function Seal({ name }: { name: Job["seal"] }): ReactElement {
  return (
    <span className="seal" data-seal={name}>
      <b>{name}</b> {SEALS[name]?.[0]}
    </span>
  );
}

export function Seals(): ReactElement {
  return (
    <footer>
      <h2>What a seal means</h2>
      <dl>
        {Object.entries(SEALS).map(([name, [, meaning]]) => (
          <div key={name}>
            <dt>
              <Seal name={name as Job["seal"]} />
            </dt>
            <dd>{meaning}</dd>
          </div>
        ))}
      </dl>
      <p>
        Under every seal, this service sees the input. To keep an input from it, prove on your own machine.
      </p>
    </footer>
  );
}
