// Draws times as horizontal bars on a logarithmic axis, as SVG.
const WIDTH = 860;
const AXIS_LEFT = 230;
const AXIS_RIGHT = WIDTH - 70;
const ROW = 18;
const TOP = 44;

const escape = (words) => words.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const text = (x, y, words, attributes = "") =>
  `<text x="${x.toFixed(1)}" y="${y}" ${attributes}>${escape(words)}</text>`;

/** `bars` are `{ group, label, seconds }`. Those whose label starts with "Lemma" stand out. */
function drawChart(bars) {
  const logs = bars.map(({ seconds }) => Math.log10(seconds));
  // The axis starts below the shortest bar, so that it has a length.
  const low = Math.floor(Math.min(...logs) - 0.1);
  const high = Math.ceil(Math.max(...logs));
  const xOf = (log) => AXIS_LEFT + ((log - low) / (high - low)) * (AXIS_RIGHT - AXIS_LEFT);

  const rows = [];
  let y = TOP;
  for (const group of new Set(bars.map((bar) => bar.group))) {
    y += ROW + 8;
    rows.push(text(10, y, group, 'font-weight="bold"'));
    for (const { label, seconds } of bars.filter((bar) => bar.group === group)) {
      y += ROW;
      const end = xOf(Math.log10(seconds));
      const fill = label.startsWith("Lemma") ? "#0969da" : "#8c959f";
      rows.push(
        text(AXIS_LEFT - 8, y, label, 'text-anchor="end"'),
        `<rect x="${AXIS_LEFT}" y="${y - 11}" width="${(end - AXIS_LEFT).toFixed(1)}" height="13" fill="${fill}"/>`,
        text(end + 5, y, `${Number(seconds.toPrecision(3))} s`),
      );
    }
  }

  const height = y + ROW;
  const grid = Array.from({ length: high - low + 1 }, (_, step) => low + step).flatMap((log) => [
    `<path d="M${xOf(log).toFixed(1)} ${TOP + 6}V${height - 8}" stroke="#d8dee4"/>`,
    text(xOf(log), TOP, `${Number(`1e${log}`)} s`, 'text-anchor="middle"'),
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    text(10, 20, "Wall time, on a logarithmic scale. Shorter is better.", 'font-size="14"'),
    ...grid,
    ...rows,
    "</svg>\n",
  ].join("\n");
}

module.exports = { drawChart };
