// Pedersen's hash is the x of a sum of multiples of fixed points. @scure/starknet adds a point for each bit. This adds
// one for each byte, from a table, with a shorter formula.

import { divide, type Felt, felt, PRIME } from "../vm/values";
import { pointAt, SHIFT, starknet } from "./stark";

type Table = { x: Felt; y: Felt }[];

/** For each of the two felts: the point of its low 31 bytes, then that of its high 4 bits. */
const POINTS = [
  [
    996781205833008774514500082376783249102396023663454813447423147977397232763n,
    1668503676786377725805489344771023921079126552019160156920634619255970485781n,
  ],
  [
    2251563274489750535117886426533222435294046428347329203627021249169616184184n,
    1798716007562728905295480679789526322175868328062420237419143593021674992973n,
  ],
  [
    2138414695194151160943305727036575959195309218611738193261179310511854807447n,
    113410276730064486255102093846540133784865286929052426931474106396135072156n,
  ],
  [
    2379962749567351885752724891227938183011949129833673362440656643086021394946n,
    776496453633298175483985398648758586525933812536653089401905292063708816422n,
  ],
];
/** The tables take about as long to build as this many hashes take without them. */
const WITHOUT_TABLES = 100;

let hashes = 0;
/** By the place of a byte in the two felts, least significant first, and then by its value less one. */
let tables: Table[] | undefined;

export function pedersen(a: Felt, b: Felt): Felt {
  return hashes++ < WITHOUT_TABLES ? BigInt(starknet().pedersen(a, b)) : pedersenByTables(a, b);
}

export function pedersenByTables(a: Felt, b: Felt): Felt {
  tables ??= POINTS.flatMap(([x, y], i) => (i % 2 ? tablesOf(x, y, 1, 16) : tablesOf(x, y, 31, 256)));
  const bytes = Buffer.from(((b << 256n) | a).toString(16).padStart(128, "0"), "hex").reverse();
  // The sum is (x / z², y / z³), and each may be negative. The formula fails for two points with the same x, but to
  // meet those is to find a collision.
  let [x, y, z] = [SHIFT.x, SHIFT.y, 1n];
  for (let i = 0; i < 64; i++) {
    if (bytes[i] === 0) continue;
    const { x: X, y: Y } = tables[i][bytes[i] - 1];
    const zz = (z * z) % PRIME;
    const [run, rise] = [(X * zz - x) % PRIME, (Y * zz * z - y) % PRIME];
    const square = (run * run) % PRIME;
    const [cube, scaled] = [square * run, x * square];
    x = (rise * rise - cube - 2n * scaled) % PRIME;
    y = (rise * (scaled - x) - y * cube) % PRIME;
    z = (z * run) % PRIME;
  }
  return divide(felt(x), (z * z) % PRIME);
}

function tablesOf(x: Felt, y: Felt, count: number, size: number): Table[] {
  let base = pointAt(x, y);
  return Array.from({ length: count }, () => {
    const multiples = [base];
    while (multiples.length < size) multiples.push(base.add(multiples[multiples.length - 1]));
    base = multiples.pop()!;
    const inverses = starknet().Point.Fp.invertBatch(multiples.map(({ Z }) => Z));
    return multiples.map((point, i) => point.toAffine(inverses[i]));
  });
}
