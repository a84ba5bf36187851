import fs from "node:fs";
import path from "node:path";
import type { Project } from "../project";

/** What cairo-hash-program gives for square.json. */
export const SQUARE_HASH = "0x14690a10b2bb1c92b817fc283f62a651c198eb5e7f2108118241e8cd8df111";

export const PROGRAMS = {
  seven: { cairo: "square.json", hints: "seven.js" },
  square: { cairo: "square.json", entry: "square", hints: "seven.js", inputs: { x: "i8" }, output: "u32" },
  spawn: { cairo: "world.json", entry: "spawn" },
};

export function writePrograms(project: Project): void {
  project.write("square.json", fs.readFileSync(path.join(__dirname, "square.json")));
  project.write("world.json", fs.readFileSync(path.join(__dirname, "../../../examples/world/world.json")));
  project.write(
    "seven.js",
    `module.exports = [{ text: "ids.x = program_input['x']", run: (ids) => ids.set("x", 7n) }];`,
  );
}
