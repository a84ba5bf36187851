// Turns the medians of the races into tables, targets and bars. A race is `{ title, results }`, where each
// result has a contender's `name`, `path` if it is Lemma, `seconds`, `megabytes` and `keyMegabytes`.
const LEAST_SPEEDUP = { ifma: 4, adx: 1 };
const LEAST_SPEEDUP_ON_SNARKJS = 15;
const MOST_GROWTH = 12;
const NATIVE_PEERS = ["rapidsnark", "gnark"];

const time = (seconds) => `${seconds.toFixed(seconds < 1 ? 3 : 2)} s`;
const size = (megabytes) => `${megabytes.toFixed(0)} MB`;
const times = (ratio) => `${ratio.toFixed(2)}×`;

function table(headings, textColumns, rows) {
  const rule = headings.map((_, column) => (column < textColumns ? "---" : "--:"));
  return [headings, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function fastestPeer({ results }) {
  return results.filter(({ name }) => NATIVE_PEERS.includes(name)).sort((a, b) => a.seconds - b.seconds)[0];
}

function provingTable(races) {
  const rows = races.flatMap((race) => {
    const peer = fastestPeer(race);
    return race.results.map((result, index) => {
      const against = (field) => (peer === undefined ? "" : times(result[field] / peer[field]));
      return [
        index === 0 ? race.title : "",
        result.name,
        time(result.seconds) + (result.callSeconds === undefined ? "" : ` (${time(result.callSeconds)})`),
        peer === undefined ? "" : times(peer.seconds / result.seconds),
        size(result.megabytes),
        against("megabytes"),
        size(result.keyMegabytes),
        against("keyMegabytes"),
      ];
    });
  });
  return table(["Circuit", "Prover", "Prove", "Speed", "Peak memory", "Ratio", "Key", "Ratio"], 2, rows);
}

function setupTable(setups) {
  const rows = setups.map(({ title, lemma, gnark }) => [
    title,
    `${time(lemma.seconds)}, ${size(lemma.megabytes)}`,
    ...(gnark
      ? [`${time(gnark.seconds)}, ${size(gnark.megabytes)}`, times(gnark.seconds / lemma.seconds)]
      : ["", ""]),
  ]);
  return table(["Setup", "Lemma", "gnark", "Speed"], 1, rows);
}

/** Every figure in which a native peer beats one of the paths that have a target. */
function losses(races) {
  const fields = { seconds: "time", megabytes: "memory", keyMegabytes: "key size" };
  const lines = races.flatMap(({ title, results }) => {
    const peers = results.filter(({ name }) => NATIVE_PEERS.includes(name));
    const found = results
      .filter(({ path }) => path in LEAST_SPEEDUP)
      .flatMap((ours) =>
        peers.flatMap((peer) =>
          Object.entries(fields)
            .filter(([field]) => ours[field] > peer[field])
            .map(([field, words]) => {
              const whose = field === "keyMegabytes" ? "" : ` on ${ours.path}`;
              return `${words}${whose} is ${times(ours[field] / peer[field])} ${peer.name}'s`;
            }),
        ),
      );
    return found.length === 0 ? [] : [`- ${title}: ${[...new Set(found)].join("; ")}.`];
  });
  return lines.length === 0 ? [] : [`Where Lemma loses:\n\n${lines.join("\n")}`];
}

function speedTargets(race) {
  const peer = fastestPeer(race);
  if (peer === undefined) return [];
  return race.results
    .filter(({ path }) => path in LEAST_SPEEDUP)
    .map(({ path, seconds }) => ({
      name: `${race.title}: ${path} is at least ${LEAST_SPEEDUP[path]}× as fast as ${peer.name} (${times(peer.seconds / seconds)})`,
      met: peer.seconds / seconds >= LEAST_SPEEDUP[path],
    }));
}

function growthTargets({ title, small, large }) {
  return Object.entries({ seconds: "time", megabytes: "memory" }).map(([field, words]) => ({
    name: `${title}: at most ${MOST_GROWTH}× the ${words} (${times(large[field] / small[field])})`,
    met: large[field] / small[field] <= MOST_GROWTH,
  }));
}

function modelTargets({ title, results, setup }) {
  const snarkjs = results.find(({ name }) => name === "snarkjs");
  const speedup = snarkjs.seconds / results[0].seconds;
  return [
    {
      name: `${title}: ${results[0].path} is at least ${LEAST_SPEEDUP_ON_SNARKJS}× as fast as snarkjs (${times(speedup)})`,
      met: speedup >= LEAST_SPEEDUP_ON_SNARKJS,
    },
    {
      name: `${title}: compiling and setup take no longer than one snarkjs proof (${time(setup.seconds)}, ${size(setup.megabytes)})`,
      met: setup.seconds <= snarkjs.seconds,
    },
  ];
}

function report({ races, model, setups, growths, idleNode, skipped, rounds }) {
  const all = [...races, model];
  const markdown = [
    `Whole processes on BN254, median of ${rounds}. Every proof was verified. Speed and ratios are against the ` +
      "faster of rapidsnark and gnark. In brackets is gnark's `Prove` call alone, with everything loaded. " +
      `Node takes ${time(idleNode.seconds)} and ${size(idleNode.megabytes)} to run an empty file.`,
    ...skipped.map(({ name, skipped: reason }) => `Skipped ${name}: ${reason}.`),
    provingTable(all),
    "The time of one setup call, with the constraints in memory, and the peak of its process:",
    setupTable(setups),
    ...losses(all),
  ].join("\n\n");
  return {
    markdown,
    targets: [...races.flatMap(speedTargets), ...growths.flatMap(growthTargets), ...modelTargets(model)],
    bars: all.flatMap(({ title, results }) =>
      results.map(({ name, seconds }) => ({
        group: `Key and witness to proof: ${title}`,
        label: name,
        seconds,
      })),
    ),
  };
}

module.exports = { report };
