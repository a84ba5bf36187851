import type { Point, Stroke } from "./digit";

/** The digits from 0 to 9, as SVG paths in a square of 100. */
export const SAMPLES = [
  "M52 18C28 18 22 82 47 82S78 18 52 18",
  "M55 18L46 82",
  "M31 34C36 10 74 14 65 42C59 59 42 70 29 80C44 75 60 77 75 79",
  "M32 25C62 6 82 40 46 48C84 48 68 98 29 76",
  "M39 19L28 56L74 54M64 20L58 84",
  "M71 19L40 21L35 48C82 32 78 98 29 77",
  "M62 17C32 30 22 82 50 82C78 80 72 38 35 60",
  "M27 24C42 22 58 21 72 22C60 42 51 62 45 83",
  "M50 48C20 34 40 16 53 17C72 18 72 36 50 48C22 64 32 83 49 83C68 83 76 62 50 48",
  "M66 26C48 4 18 40 40 50C52 54 64 42 67 26L57 84",
];

const STEPS = 60;

export function strokesOf(sample: string): Stroke[] {
  return sample.split(/(?=M)/).map((part) => {
    const path = document.createElementNS("http://www.w3.org/2000/svg", "path");
    path.setAttribute("d", part);
    return Array.from({ length: STEPS + 1 }, (_, step): Point => {
      const { x, y } = path.getPointAtLength((path.getTotalLength() * step) / STEPS);
      return [x / 100, y / 100];
    });
  });
}
