import { type ReactElement, useState } from "react";
import type { Receipt } from "../src/sdk";

const SHOWN = { rows: 4, values: 10, characters: 160 };

type Row = [name: string, values: readonly (number | string)[]];

/** What a receipt makes public. It is cut short and rounded until all of it is asked for. */
export function Values({ receipt: { inputs, outputs, commitments } }: { receipt: Receipt }): ReactElement {
  const [isOpen, setOpen] = useState(false);
  const committed = Object.entries({ ...commitments }).flatMap(([side, hashes]) =>
    Object.entries(hashes).map(([name, hash]): Row => [`${name} (commitment, ${side})`, [hash]]),
  );
  const rows: Row[] = [
    ...Object.entries(outputs),
    ...Object.entries(inputs ?? {}).map(([name, values]): Row => [`${name} (input)`, values]),
    ...committed,
  ];
  if (rows.length === 0) return <p className="values">No public outputs.</p>;
  const isCut =
    rows.length > SHOWN.rows ||
    rows.some(
      ([, values]) => values.length > SHOWN.values || values.some((each) => brief(each) !== `${each}`),
    );
  return (
    <div className="values">
      {/* A box that scrolls must take the focus, for a keyboard to scroll it. */}
      <div role="group" aria-label="Public values" tabIndex={isOpen ? 0 : undefined}>
        <dl>
          {(isOpen ? rows : rows.slice(0, SHOWN.rows)).map(([name, values], row) => (
            <div key={row}>
              <dt>{name}</dt>
              <dd>
                {(isOpen ? values : values.slice(0, SHOWN.values).map(brief)).map((value, place) => (
                  <code key={place}>{value}</code>
                ))}
                {!isOpen && values.length > SHOWN.values && `and ${values.length - SHOWN.values} more`}
                {values.length === 0 && "an empty list"}
              </dd>
            </div>
          ))}
        </dl>
      </div>
      {isCut && (
        <button className="link" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          {isOpen ? "Show less" : "Show in full"}
        </button>
      )}
    </div>
  );
}

function brief(value: number | string): string {
  if (typeof value === "string")
    return value.length > SHOWN.characters ? `${value.slice(0, SHOWN.characters)}…` : value;
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
}
