// Proves as prove.js does, and prints the seconds that went to the witness: running the circuit's program on
// the input, and laying the values out for the prover.
const { performance } = require("node:perf_hooks");
const { Assignment } = require("../../dist/src/circuit/assignment");
const witness = require("../../dist/src/circuit/witness");

let seconds = 0;
function time(owner, name) {
  const work = owner[name];
  owner[name] = function (...given) {
    const start = performance.now();
    const result = work.apply(this, given);
    seconds += (performance.now() - start) / 1000;
    return result;
  };
}

time(witness, "solve");
time(Assignment.prototype, "toBytes");
process.on("exit", () => console.log(seconds));
require("./prove");
