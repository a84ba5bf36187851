// From pen strokes to an image like MNIST's: fitted to 20 by 20 pixels, with its centre of mass in the middle of 28 by 28.

/** Each from 0 to 1, from the top left. */
export type Point = readonly [x: number, y: number];
export type Stroke = readonly Point[];

export const SIDE = 28;
const BOX = 20;
/** In pixels. The strokes are scaled and the pen is not, so a small drawing does not become a blot. */
const PEN = 2.5;

/** Row by row, from 0 for paper to 1 for ink. */
export function imageOf(strokes: readonly Stroke[]): number[] {
  const points = strokes.flat();
  if (points.length === 0) return new Array<number>(SIDE * SIDE).fill(0);
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    points.reduce(([min, max], point) => [Math.min(min, point[axis]), Math.max(max, point[axis])], [1, 0]),
  );
  const scale = (BOX - PEN) / (Math.max(right - left, bottom - top) || 1);
  const fitted = strokes.map((stroke) =>
    stroke.map(([x, y]): Point => [
      SIDE / 2 + (x - (left + right) / 2) * scale,
      SIDE / 2 + (y - (top + bottom) / 2) * scale,
    ]),
  );
  return centred(inked(fitted));
}

function inked(strokes: readonly Stroke[]): number[] {
  const segments = strokes.flatMap((stroke) => stroke.map((to, i) => [stroke[i - 1] ?? to, to]));
  return Array.from({ length: SIDE * SIDE }, (_, place) => {
    const middle: Point = [(place % SIDE) + 0.5, Math.floor(place / SIDE) + 0.5];
    const nearest = segments.reduce((min, [from, to]) => Math.min(min, distance(middle, from, to)), Infinity);
    return Math.round(clamp(PEN / 2 + 0.5 - nearest) * 255) / 255;
  });
}

function distance([x, y]: Point, [fromX, fromY]: Point, [toX, toY]: Point): number {
  const [dx, dy] = [toX - fromX, toY - fromY];
  const along = clamp(((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1));
  return Math.sqrt((x - fromX - along * dx) ** 2 + (y - fromY - along * dy) ** 2);
}

/** MNIST moves its digits by whole pixels, and its middle is the pixel (14, 14). */
function centred(image: readonly number[]): number[] {
  const mass = image.reduce((sum, ink) => sum + ink);
  const shift = (at: (place: number) => number): number =>
    Math.round(image.reduce((sum, ink, place) => sum + ink * at(place), 0) / mass - SIDE / 2);
  const [dx, dy] = [shift((place) => place % SIDE), shift((place) => Math.floor(place / SIDE))];
  return image.map((_, place) => {
    const x = (place % SIDE) + dx;
    return x >= 0 && x < SIDE ? (image[place + dy * SIDE + dx] ?? 0) : 0;
  });
}

export function clamp(value: number): number {
  return Math.min(Math.max(value, 0), 1);
}
