// node lemma.js <program> [<trace file> <memory file>]. Prints the time taken once its modules have loaded.
const fs = require("node:fs");
const { artefactsOf } = require("../../dist/src/programs/cairo/artefacts");
const { loadCairo0 } = require("../../dist/src/programs/cairo/cairo0");
const { runCairo } = require("../../dist/src/programs/cairo/run");

const [file, traceFile, memoryFile] = process.argv.slice(2);

function runAndWrite(program) {
  const { run, trace, memory } = artefactsOf(program, []);
  for (const chunk of trace) fs.appendFileSync(traceFile, chunk);
  for (const chunk of memory) fs.appendFileSync(memoryFile, chunk);
  return run;
}

const start = performance.now();
const program = loadCairo0(JSON.parse(fs.readFileSync(file, "utf8")), {}, "The program");
const { machine } = traceFile === undefined ? runCairo(program, []) : runAndWrite(program);
console.log(JSON.stringify({ runSeconds: (performance.now() - start) / 1000, steps: machine.steps }));
