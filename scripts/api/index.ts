// npm run api: rewrites api/, the list of all that users may rely on. With API_CHECK set, it fails if that would
// change anything.

import fs from "node:fs";
import path from "node:path";
import hre from "hardhat";
import { ROUTE } from "../../src/lora/protocol";
import { notaryRoutes } from "../../src/notary/server";
import { type Parts, routesOf } from "../../src/service/http/routes";
import { METHOD_NAMES } from "../../src/service/http/rpc";
import { contractLines } from "./contracts";
import { declarationsOf } from "./declarations";

const { root } = hre.config.paths;
const FOLDER = path.join(root, "api");

function taskLines(): string[] {
  const flagOf = (name: string): string =>
    `--${name.replace(/[A-Z]/g, (upper) => `-${upper.toLowerCase()}`)}`;
  const tasks = Object.values(hre.scopes.lemma.tasks).map((task) => [
    task.name,
    ...task.positionalParamDefinitions.map(({ name, isOptional, isVariadic }) => {
      const word = isVariadic ? `${name}...` : name;
      return isOptional ? `[${word}]` : `<${word}>`;
    }),
    ...Object.values(task.paramDefinitions)
      .map(({ name, isFlag }) => flagOf(name) + (isFlag ? "" : "="))
      .sort(),
  ]);
  return tasks.map((words) => words.join(" ")).sort();
}

function routeLines(): string[] {
  // Nothing is asked of the routes, so they need only what is read while they are made.
  const notaries = notaryRoutes({
    dns: { resolvers: ["http://127.0.0.1:1", "http://127.0.0.1:2"] },
    web: {},
  }).routes;
  const parts = { desk: {}, host: { state: {} }, settings: { tokens: new Map(), limits: {} }, notaries };
  const routes = routesOf(parts as unknown as Parts).routes.filter(({ method }) => method !== "ALL");
  return [
    ...new Set(routes.map(({ method, path }) => `serve ${method} ${path}`).sort()),
    ...METHOD_NAMES.map((name) => `serve rpc ${name}`).sort(),
    `lora POST /${ROUTE}`,
  ];
}

async function main(): Promise<void> {
  const report = new Map([
    ["tasks.txt", taskLines()],
    ["routes.txt", routeLines()],
    ["contracts.txt", await contractLines(hre.artifacts)],
  ]);
  for (const [entry, lines] of declarationsOf(root))
    report.set(`${entry === "." ? "plugin" : path.basename(entry)}.exports.txt`, lines);

  fs.mkdirSync(FOLDER, { recursive: true });
  const changed = [...new Set([...report.keys(), ...fs.readdirSync(FOLDER)])].filter((name) => {
    const file = path.join(FOLDER, name);
    const text = report.get(name)?.join("\n").concat("\n");
    if (fs.existsSync(file) && fs.readFileSync(file, "utf8") === text) return false;
    if (process.env.API_CHECK) return true;
    if (text === undefined) fs.rmSync(file);
    else fs.writeFileSync(file, text);
    return false;
  });
  if (changed.length === 0) return;
  console.error(`The interface differs from api/ in: ${changed.join(", ")}.`);
  console.error(
    "Run `npm run api`, and read the difference. A release may add to it, and take nothing away.",
  );
  process.exitCode = 1;
}

void main();
