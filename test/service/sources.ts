// The programs of the project that the service's tests share.

import { execFileSync } from "node:child_process";
import { events } from "../../src/programs/query/library";
import { makePtau } from "../groth16/helpers/ptau";
import { snarkjs, stopSnarkjs } from "../groth16/helpers/snarkjs";
import { buildModel, node, randomTensor } from "../helpers/onnx";
import { REPOSITORY } from "../tasks/plugin";
import type { Project } from "../tasks/project";
import { HEAD, SOURCES } from "../tasks/provers/sources";

const OTHERS = `${HEAD}
contract Teller is Prover {
    error Refused(uint256 pin, string word);
    function tell(uint8 how, uint256 pin, string calldata word) public pure returns (Proof memory, uint8 told) {
        if (how == 1) revert Refused(pin, word);
        if (how == 2) revert(string.concat("no entry for:", word));
        if (how == 3) revert(string.concat("wrong pin", decimal(pin)));
        require(how != 4, "closed today");
        while (how == 5) {}
        return (proof(), how);
    }
    function decimal(uint256 value) private pure returns (string memory text) {
        for (; value > 0; value /= 10) text = string.concat(string(abi.encodePacked(uint8(48 + (value % 10)))), text);
    }
}

contract Reader is Prover {
    uint64 stored = 20;
    function set(uint64 value) external { stored = value; }
    function above(uint64 secret) public view returns (Proof memory, uint64 total) {
        require(secret > 1000, "too small");
        return (proof(), stored);
    }
}

contract Bell {
    event Rung(uint256 loudness);
    function ring(uint256 loudness) external { emit Rung(loudness); }
}

contract Listener is Prover {
    function heard(uint256 from, uint256 to) public view returns (Proof memory, uint256 twice) {
        return (proof(), 2 * abi.decode(runQuery("rings", from, to), (uint256)));
    }
}

contract Tally is Verifier {
    address immutable prover;
    uint64 public last;
    constructor(address gateway, address prover_) Verifier(gateway) { prover = prover_; }
    function post(Proof calldata, uint64 total) public onlyVerified(prover, Reader.above.selector) { last = total; }
}
`;

const GATE = `const { defineCircuit } = require(
  (process.env.PLUGIN ?? ${JSON.stringify(REPOSITORY)}) + "/src/programs/circuit/library",
);
module.exports = defineCircuit({
  inputs: { pin: "uint64", twin: "uint64" },
  build({ pin, twin }, { poseidon }) {
    pin.equals(twin).assert("the two are the same");
    return { hash: poseidon([pin]) };
  },
});`;

const CIRCOM = `pragma circom 2.0.0;
template Product() { signal input a; signal input b[2]; signal output c; b[1] === 1; c <== a * b[0]; }
component main {public [a]} = Product();`;

const NET = buildModel({
  inputs: { x: { shape: [1, 4] } },
  outputs: ["y"],
  weights: { w1: randomTensor([4, 100], 1), w2: randomTensor([100, 100], 2), w3: randomTensor([100, 2], 3) },
  nodes: [
    node("MatMul", ["x", "w1"], "a"),
    node("Relu", ["a"], "b"),
    node("MatMul", ["b", "w2"], "c"),
    node("Relu", ["c"], "d"),
    node("MatMul", ["d", "w3"], "y"),
  ],
});

const tiny = { model: "tiny.onnx", range: [-1, 1] };

export const PROGRAMS = {
  tiny,
  shown: { ...tiny, visibility: { inputs: "public" } },
  sealed: { ...tiny, visibility: { inputs: "committed" } },
  net: { ...tiny, model: "net.onnx", maxConstraints: 4096 },
  gate: { circuit: "gate.js" },
  product: { key: "product.zkey", wasm: "product_js/product.wasm" },
  scale: { contract: "Scaler", function: "scale", args: [2], verifier: "Board", verifierArgs: [10] },
  score: { contract: "Scorer", models: ["tiny"] },
  tell: { contract: "Teller", seal: "dev" },
  above: { contract: "Reader", verifier: "Tally", seal: "groth16" },
  rings: { query: "rings.query.json" },
  heard: { contract: "Listener", queries: ["rings"] },
};

export async function writeSources(project: Project): Promise<void> {
  project.write("contracts/Pair.sol", SOURCES["contracts/Pair.sol"]);
  project.write("contracts/Others.sol", OTHERS);
  const rings = events({ address: "any", event: "event Rung(uint256 loudness)" }).sum("600 / loudness");
  project.write("rings.query.json", JSON.stringify(rings));
  project.write("gate.js", GATE);
  project.write("net.onnx", NET);
  project.write("product.circom", CIRCOM);
  const circom = [require.resolve("circom2/cli.js"), "product.circom", "--r1cs", "--wasm", "--O0"];
  execFileSync(process.execPath, circom, { cwd: project.root, stdio: "pipe" });
  const [r1cs, ptau, initial, zkey] = ["product.r1cs", "tiny.ptau", "initial.zkey", "product.zkey"].map(
    (name) => project.path(name),
  );
  await snarkjs.zKey.newZKey(r1cs, await makePtau(ptau), initial);
  await snarkjs.zKey.contribute(initial, zkey, "test", "test");
  await stopSnarkjs();
}
