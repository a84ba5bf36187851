// Damage that a parser might meet. A byte's change seldom gets past JSON's syntax, so JSON also has its values changed.

type Random = () => number;

const WORDS = [0, 1, 0x7f, 0x80, 0xff, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff];
const VALUES = [null, true, -1, 0, 1.5, 2 ** 32, 1e308, "", "0x", "__proto__", "9".repeat(90), [], [[]], {}];

export function mutated(seed: Buffer, random: Random): Buffer {
  const json = random() < 0.8 ? jsonIn(seed) : undefined;
  let [bytes, value] = [seed, json];
  do {
    if (json === undefined) bytes = changedBytes(bytes, random);
    else value = changedValue(value, random);
  } while (random() < 0.5);
  return json === undefined ? bytes : Buffer.from(JSON.stringify(value));
}

export function oneOf<T>(items: readonly T[], random: Random): T {
  return items[Math.floor(random() * items.length)];
}

function jsonIn(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

function changedBytes(bytes: Buffer, random: Random): Buffer {
  // Headers come first, and say most.
  const place = () => Math.floor(random() ** oneOf([1, 4], random) * bytes.length);
  const [at, from, length] = [place(), place(), 1 + Math.floor(random() ** 3 * 40)];
  const piece = bytes.subarray(from, from + length);
  const word = Buffer.from(Uint32Array.of(oneOf(WORDS, random)).buffer);
  const changes: [removed: number, added: Buffer][] = [
    [1, Buffer.of(bytes[at] ^ (1 << Math.floor(8 * random())))],
    [1, Buffer.of(256 * random())],
    [1, word.subarray(0, 1)],
    [4, word],
    [length, Buffer.of()],
    [0, piece],
    [piece.length, piece],
    [0, Buffer.concat(Array(random() < 0.1 ? 5000 : 3).fill(piece))],
    [random() < 0.2 ? Infinity : 1, Buffer.of()],
  ];
  const [removed, added] = oneOf(changes, random);
  return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
}

function changedValue(value: unknown, random: Random): unknown {
  const entries = value instanceof Object ? Object.entries(value) : [];
  if (entries.length === 0 || random() < 0.08) {
    if (random() < 0.5) return oneOf(VALUES, random);
    if (typeof value === "number") return value + oneOf([-2, -1, 1, 2], random);
    return typeof value === "string" ? changedBytes(Buffer.from(value), random).toString() : [value];
  }
  const [index, choice] = [Math.floor(random() * entries.length), random()];
  if (choice < 0.05) entries.splice(index, 1);
  else if (choice < 0.1) entries[index][1] = oneOf(entries, random)[1];
  else entries[index][1] = changedValue(entries[index][1], random);
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}
