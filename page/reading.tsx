// What the model was shown, and what it said.

import { type ReactElement, useEffect, useRef } from "react";
import type { Receipt } from "../src/sdk";
import { SIDE } from "./digit";

const DIGITS = [...Array(10).keys()];

export function Reading({ image, receipt }: { image: readonly number[]; receipt?: Receipt }): ReactElement {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const pixels = new Uint8ClampedArray(image.flatMap((ink) => [255, 255, 255, ink * 255]));
    canvas.current!.getContext("2d")!.putImageData(new ImageData(pixels, SIDE), 0, 0);
  }, [image]);

  const values = Object.values(receipt?.outputs ?? {}).flatMap((each) => each.map(Number));
  const scores = values.length === DIGITS.length ? values : undefined;
  const [least, most] = scores ? [Math.min(...scores), Math.max(...scores)] : [0, 0];
  // Under `outputs: "class"` the one value is the digit. A model with any other outputs names none.
  const digit = scores?.indexOf(most) ?? DIGITS.find((each) => values.length === 1 && values[0] === each);
  return (
    <div className="reading">
      <figure>
        <canvas ref={canvas} width={SIDE} height={SIDE} aria-hidden />
        <figcaption>It sees</figcaption>
      </figure>
      <figure className="answer" role="status">
        <figcaption>It says</figcaption>
        <b className={digit === undefined ? undefined : "known"}>{digit ?? "?"}</b>
      </figure>
      {/* The list of jobs has the same as text. */}
      <figure className="scores" aria-hidden>
        <div>
          {DIGITS.map((each) => (
            <span key={each} className={each === digit ? "best" : undefined}>
              <i style={{ height: `${scores ? (78 * (scores[each] - least)) / (most - least || 1) : 0}%` }} />
              {each}
            </span>
          ))}
        </div>
        <figcaption>Its score for each digit</figcaption>
      </figure>
    </div>
  );
}
