// npm run build: makes dist/ and the proofs page. It leaves out what no user reads, to keep the package small.

const fs = require("node:fs");
const path = require("node:path");
const { transformSync } = require("esbuild");
const ts = require("typescript");
const { exports: entries } = require("../package.json");
const { ROOT, runBin } = require("./commands");
const { buildPage } = require("./page");

const DIST = path.join(ROOT, "dist");

/** Those that the package's exports lead to. */
function publicDeclarations() {
  const found = new Set(Object.values(entries).flatMap(({ types }) => (types ? path.join(ROOT, types) : [])));
  for (const file of found) {
    for (const { fileName } of ts.preProcessFile(fs.readFileSync(file, "utf8")).importedFiles) {
      if (!fileName.startsWith(".")) continue;
      const stem = path.resolve(path.dirname(file), fileName);
      found.add(fs.existsSync(`${stem}.d.ts`) ? `${stem}.d.ts` : path.join(stem, "index.d.ts"));
    }
  }
  return found;
}

/** The names of files, methods and whatever is at a file's top level stay, so a stack trace still says where it is. */
function minify(file) {
  const options = { minify: true, charset: "utf8", target: "node20", lineLimit: 2000 };
  fs.writeFileSync(file, transformSync(fs.readFileSync(file, "utf8"), options).code);
}

fs.rmSync(DIST, { recursive: true, force: true });
if (!runBin("typescript", "tsc", ["-p", "tsconfig.build.json"])) process.exit(1);
const kept = publicDeclarations();
for (const name of fs.readdirSync(DIST, { recursive: true })) {
  const file = path.join(DIST, name);
  if (name.endsWith(".js")) minify(file);
  else if (name.endsWith(".d.ts") && !kept.has(file)) fs.rmSync(file);
}
buildPage();
