// Bundles the proofs page into page/build, from where the service sends it.

const fs = require("node:fs");
const path = require("node:path");
const { ROOT } = require("./commands");

const FOLDER = path.join(ROOT, "page", "build");
const MIT_TERMS = /Permission is hereby granted[^]*/;

function buildPage() {
  const { outputFiles, metafile } = require("esbuild").buildSync({
    absWorkingDir: ROOT,
    entryPoints: ["page/index.html", "page/app.tsx", "page/app.css", "page/icon.svg"],
    loader: { ".html": "copy", ".svg": "copy" },
    outdir: FOLDER,
    define: { "process.env.NODE_ENV": '"production"' },
    // React alone would be larger than all of the page.
    alias: { react: "preact/compat", "react-dom": "preact/compat" },
    ...{ bundle: true, minify: true, format: "esm", target: "es2022", logLevel: "warning" },
    ...{ write: false, metafile: true, legalComments: "none" },
  });
  fs.mkdirSync(FOLDER, { recursive: true });
  for (const { path: file, text } of outputFiles)
    replace(file, file.endsWith(".js") ? text + noticeOf(metafile.outputs["page/build/app.js"]) : text);
}

/** The copyright lines of the packages in a bundle, and the terms that they share. */
function noticeOf({ inputs }) {
  const folders = Object.keys(inputs)
    .filter((file) => inputs[file].bytesInOutput > 0)
    .flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  let terms;
  const lines = [...new Set(folders)].sort().map((folder) => {
    const name = folder.split("node_modules/").at(-1);
    const licence = fs.readFileSync(path.resolve(ROOT, folder, "LICENSE"), "utf8");
    terms = MIT_TERMS.exec(licence)?.[0];
    if (terms === undefined)
      throw new Error(
        `${name} is not under the MIT licence. Add its terms to the notice in scripts/page.js.`,
      );
    return `${name}: ${licence.match(/^Copyright .*/gm).join(" ")}`;
  });
  return `/*! This file includes these packages, each under the terms that follow.\n\n${lines.join("\n")}\n\n${terms}*/\n`;
}

/** A server that is running, or another build, never sees half a file. */
function replace(file, text) {
  if (fs.existsSync(file) && fs.readFileSync(file, "utf8") === text) return;
  const draft = `${file}.${process.pid}.tmp`;
  fs.writeFileSync(draft, text);
  fs.renameSync(draft, file);
}

if (require.main === module) buildPage();

module.exports = { buildPage };
