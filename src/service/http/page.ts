// The files of the proofs page. They hold no data, so they need no token.

import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { Hono } from "hono";

/** From the source, and from dist. */
const FOLDERS = ["../../../page/build", "../../../../page/build"].map((each) =>
  path.resolve(__dirname, each),
);

const FILES = {
  "/": ["index.html", "text/html"],
  "/app.js": ["app.js", "text/javascript"],
  "/app.css": ["app.css", "text/css"],
  "/icon.svg": ["icon.svg", "image/svg+xml"],
};

const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

export function pageRoutes(): Hono {
  const routes = new Hono();
  for (const [route, [name, type]] of Object.entries(FILES)) {
    routes.get(route, async (c) => {
      const file = FOLDERS.map((folder) => path.join(folder, name)).find((each) => existsSync(each));
      if (file === undefined)
        return c.json({ error: "The page is not built. In Lemma's folder, run: npm run build" }, 404);
      return c.body(await fs.readFile(file, "utf8"), 200, {
        "content-type": `${type}; charset=utf-8`,
        "content-security-policy": POLICY,
        "referrer-policy": "no-referrer",
      });
    });
  }
  return routes;
}
