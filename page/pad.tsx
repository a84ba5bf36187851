import {
  type Dispatch,
  type KeyboardEvent,
  type PointerEvent,
  type ReactElement,
  type SetStateAction,
  useEffect,
  useRef,
  useState,
} from "react";
import { clamp, type Point, type Stroke } from "./digit";

/** The canvas's own pixels, which are enough for a dense screen. */
const SIZE = 720;
const KEY_STEP = 1 / 14;
const MOVES: Record<string, Point | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

interface PadProps {
  strokes: readonly Stroke[];
  onChange: Dispatch<SetStateAction<readonly Stroke[]>>;
  onEnter: () => void;
}

export function Pad({ strokes, onChange, onEnter }: PadProps): ReactElement {
  const canvas = useRef<HTMLCanvasElement>(null);
  /** The one that draws. A second finger does not. */
  const pointer = useRef<number>(undefined);
  const [pen, setPen] = useState({ at: [0.5, 0.5] as Point, isDown: false });
  useEffect(() => paint(canvas.current!, strokes), [strokes]);

  const begin = (point: Point): void => onChange((all) => [...all, [point]]);
  const extend = (point: Point): void =>
    onChange((all) => [...all.slice(0, -1), [...(all.at(-1) ?? []), point]]);
  const lift = (): void => setPen(({ at }) => ({ at, isDown: false }));
  const pointOf = ({ clientX, clientY }: PointerEvent): Point => {
    const { left, top, width, height } = canvas.current!.getBoundingClientRect();
    return [clamp((clientX - left) / width), clamp((clientY - top) / height)];
  };
  const release = ({ pointerId }: PointerEvent): void => {
    if (pointerId === pointer.current) pointer.current = undefined;
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const move = MOVES[event.key];
    if (move) {
      const at: Point = [clamp(pen.at[0] + move[0] * KEY_STEP), clamp(pen.at[1] + move[1] * KEY_STEP)];
      setPen({ ...pen, at });
      if (pen.isDown) extend(at);
    } else if (event.key === " ") {
      setPen({ ...pen, isDown: !pen.isDown });
      if (!pen.isDown) begin(pen.at);
    } else if (event.key === "Backspace") {
      lift();
      onChange((all) => all.slice(0, -1));
    } else if (event.key === "Enter") {
      lift();
      onEnter();
    } else return;
    event.preventDefault();
  };

  return (
    <div className="pad">
      <canvas
        ref={canvas}
        width={SIZE}
        height={SIZE}
        tabIndex={0}
        role="application"
        aria-label="Drawing pad"
        aria-describedby="pad-keys"
        onKeyDown={onKeyDown}
        onBlur={lift}
        onPointerDown={(event) => {
          if (event.button !== 0 || pointer.current !== undefined) return;
          pointer.current = event.pointerId;
          event.currentTarget.setPointerCapture(event.pointerId);
          lift();
          begin(pointOf(event));
        }}
        onPointerMove={(event) => event.pointerId === pointer.current && extend(pointOf(event))}
        onPointerUp={release}
        onPointerCancel={release}
      />
      {strokes.length === 0 && <span className="prompt">Draw here</span>}
      <span
        className={pen.isDown ? "pen down" : "pen"}
        style={{ left: `${pen.at[0] * 100}%`, top: `${pen.at[1] * 100}%` }}
      />
      <span className="unseen" role="status">
        {pen.isDown ? "Pen down" : "Pen up"}
      </span>
    </div>
  );
}

function paint(canvas: HTMLCanvasElement, strokes: readonly Stroke[]): void {
  const context = canvas.getContext("2d")!;
  context.clearRect(0, 0, SIZE, SIZE);
  Object.assign(context, {
    strokeStyle: "#f6f4ee",
    lineWidth: SIZE / 15,
    lineCap: "round",
    lineJoin: "round",
  });
  for (const stroke of strokes) {
    context.beginPath();
    // A line of no length would leave no dot.
    context.moveTo(stroke[0][0] * SIZE - 0.1, stroke[0][1] * SIZE);
    for (const [x, y] of stroke) context.lineTo(x * SIZE, y * SIZE);
    context.stroke();
  }
}
