// Bundles the proofs page into page/build, from where the service sends it.

const path = require("node:path");
const { ROOT } = require("./commands");

function buildPage() {
  require("esbuild").buildSync({
    absWorkingDir: ROOT,
    entryPoints: ["page/index.html", "page/app.tsx", "page/app.css", "page/icon.svg"],
    loader: { ".html": "copy", ".svg": "copy" },
    outdir: path.join(ROOT, "page", "build"),
    define: { "process.env.NODE_ENV": '"production"' },
    ...{ bundle: true, minify: true, format: "esm", target: "es2022", logLevel: "warning" },
  });
}

if (require.main === module) buildPage();

module.exports = { buildPage };
