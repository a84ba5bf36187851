const { createHash } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");

// In pieces, because a large parent is slower to start the processes that it measures.
function hashFiles(files) {
  const hash = createHash("sha256");
  const piece = Buffer.alloc(2 ** 20);
  for (const file of files) {
    const descriptor = fs.openSync(file);
    for (let length; (length = fs.readSync(descriptor, piece)) > 0;) hash.update(piece.subarray(0, length));
    fs.closeSync(descriptor);
  }
  return hash.digest("hex").slice(0, 12);
}

/** The folder that `fill` makes from the files `inputs`. It is made only once, and appears only when whole. */
function cachedFolder(cache, name, inputs, fill) {
  const folder = path.join(cache, `${name}-${hashFiles(inputs)}`);
  if (fs.existsSync(folder)) return folder;
  console.error(`Making keys for ${name}, once`);
  const draft = `${folder}.draft`;
  fs.rmSync(draft, { recursive: true, force: true });
  fs.mkdirSync(draft);
  fill(draft);
  fs.renameSync(draft, folder);
  return folder;
}

module.exports = { cachedFolder };
