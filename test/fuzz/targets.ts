// The readers that we wrote. Each must take its input, or refuse it with an error of its own.

import fs from "node:fs";
import path from "node:path";
import { RLP } from "@ethereumjs/rlp";
import { decodeHeader } from "../../src/chain/data/header";
import { decodeCircuit } from "../../src/circuit/file";
import { scalarField } from "../../src/circuit/field";
import { encodeWtns, readWtns } from "../../src/groth16/formats/wtns";
import { countConstraints, withZkey } from "../../src/groth16/formats/zkey-reader";
import { loadInput } from "../../src/inputs/load";
import { senderOf } from "../../src/notary/email/address";
import { readMessage } from "../../src/notary/email/message";
import { signaturesOf } from "../../src/notary/email/signatures";
import { readExchange } from "../../src/notary/web/http";
import { readUrlPattern } from "../../src/notary/web/url-pattern";
import { loadCairo } from "../../src/programs/cairo/load";
import { runCairo } from "../../src/programs/cairo/run";
import { deserialize, parseType } from "../../src/programs/cairo/serde";
import { modelProgram } from "../../src/programs/model";
import { ArithmeticFault, compileFormula } from "../../src/programs/query/formula";
import { verify } from "../../src/receipt/library";
import { JsonError, pruned } from "../../src/support/json-path";
import { silentReporter } from "../../src/support/reporter";
import { STORED } from "../formats/samples";
import { tinyModel } from "../helpers/onnx";
import { npy, png, slot, valuesIn } from "../inputs/files";
import { COMPILED as CAIRO_0 } from "../programs/cairo/cairo0/harness";
import { COMPILED as CAIRO_2 } from "../programs/cairo/cairo2/harness";

export interface Target {
  readonly seeds: readonly (string | Uint8Array)[];
  /** `file` holds the bytes, and `index` is their seed's. */
  read(bytes: Buffer, file: string, index: number): unknown;
  /** An error that its caller expects, beside LemmaError. */
  readonly refusal?: new () => Error;
}

const stored = (...names: string[]) => path.join(STORED, "0.1.0", ...names);
const KEY = stored("keys/tiny", fs.readdirSync(stored("keys/tiny"))[0]);
const EMAIL = [
  "DKIM-Signature: v=1; a=rsa-sha256; c=relaxed/simple; d=a.test; s=k; h=from:to;\r\n bh=AAAA; b=AAAA",
  'From: "A, (B)" <ann@a.test> (comment)',
  "Subject: =?utf-8?B?aGk=?=\r\n\r\nbody\r\n",
].join("\r\n");
const REQUEST = "POST /me?a=1 HTTP/1.1\r\nHost: a.test\r\nContent-Length: 2\r\n\r\n{}";
const RESPONSE = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n7\r\n{"a":1}\r\n0\r\n\r\n';
const HEADER = [32, 32, 20, 32, 32, 32, 256, 1, 3, 4, 2, 4, 5, 32, 8].map((size) => Buffer.alloc(size, 7));

const shown = (text: string) => ({ text, hidden: Buffer.alloc(text.length) });
const input = (...seeds: Target["seeds"]): Target => ({
  seeds,
  read: (_, file) => valuesIn(file, [slot("x", [1, 2, 2])]),
});

/** With a corpus, its small models are seeds too. */
export function targetsOf(corpus: string): Record<string, Target> {
  const models = path.join(corpus, "models");
  const folders = (fs.existsSync(models) ? fs.readdirSync(models) : [])
    .map((name) => path.join(models, name))
    .filter(
      (folder) => fs.existsSync(`${folder}/model.onnx`) && fs.statSync(`${folder}/model.onnx`).size < 4096,
    );
  return {
    "model.onnx": {
      seeds: [...folders.map((folder) => fs.readFileSync(`${folder}/model.onnx`)), tinyModel()],
      read: async (_, model, index) =>
        modelProgram("m", { model, curve: "bn254" }).run(
          await loadInput(folders[index] ? `${folders[index]}/input.json` : [0, 1, 0, 1]),
          silentReporter,
        ),
    },
    "input.json": input('{"x": [[[0.5, 1], [0, 1e-3]]]}', '{"input_data": [[1, 2, 3, 4]]}'),
    "input.csv": input('a;b;c;"d"\r\n0,5;1;2;3\r\n', "1,2\n3,4\n"),
    "input.npy": input(npy("<f4", [2, 2], new Uint8Array(Float32Array.of(1, 2, 3, 4).buffer))),
    "input.png": input(
      png(2, 2, [
        [0, 9],
        [200, 255],
      ]),
    ),
    "key.zkey": {
      seeds: [fs.readFileSync(`${KEY}/circuit.zkey`)],
      read: (bytes) => withZkey(bytes, countConstraints),
    },
    "witness.wtns": {
      seeds: [Buffer.concat([...encodeWtns(scalarField("bn254"), Buffer.alloc(96).fill(1, 0, 1))])],
      read: (bytes) => readWtns(bytes),
    },
    "circuit.bin": { seeds: [fs.readFileSync(`${KEY}/circuit.bin`)], read: decodeCircuit },
    "receipt.json": {
      seeds: ["tiny", "calm"].map((name) => fs.readFileSync(stored(`receipts/${name}.json`))),
      read: (_, receipt) => verify({ key: KEY, receipt }),
    },
    "cairo.json": {
      seeds: [
        ...["fibonacci", "default_dicts", "uint256_sums", "relocation"].map((name) => CAIRO_0[name].program),
        ...["calm-2.10.1", "tally-2.12.0-dev.0"].map((name) => CAIRO_2[`${name}.executable.json`]),
      ].map((json) => JSON.stringify(json)),
      read: async (_, file, index) =>
        runCairo(await loadCairo(file, {}, silentReporter), index < 4 ? [] : [2n, 5n, 5n], {
          maxSteps: 5000,
        }),
    },
    "cairo-type": {
      seeds: ["(u8, Array<Option<u256>>, [i8; 2])", "core::result::Result::<ByteArray, @Span<bool>>"],
      read: (bytes) => deserialize(parseType(bytes.toString()), [0n, 1n, 0n, 5n, 0n, 1n, 2n]),
    },
    formula: {
      seeds: ["(a * 1e18 - 0x1f) / a ** 2 % 7", "a > 1 && !(a == 2) ? min(a, -3) : abs(a)"],
      read: (bytes) => compileFormula(bytes.toString(), [{ name: "a", type: "uint256" }]).of([7n]),
      refusal: ArithmeticFault,
    },
    "json-path": {
      seeds: ['users[0].name\n{"users": [{"name": "a"}], "n": 1e3}', '["a.b"]\n{"a.b": [true]}'],
      read: (bytes) => pruned(bytes.toString().replace(/.*/, ""), bytes.toString().split("\n", 1)),
      refusal: JsonError,
    },
    "message.eml": {
      seeds: [EMAIL],
      read: (bytes) => [signaturesOf(readMessage(bytes)), senderOf(readMessage(bytes))],
    },
    http: {
      seeds: [REQUEST, RESPONSE],
      read(bytes, _, index) {
        const [sent, received] = [REQUEST, RESPONSE].with(index, bytes.toString("latin1")).map(shown);
        return readExchange({ serverName: "a.test", sent, received });
      },
    },
    "url-pattern": {
      seeds: ["https://*.a.test/users/*?id=*"],
      read: (bytes) => readUrlPattern(bytes.toString())("https://b.a.test/users/1?id=2"),
    },
    "header.rlp": {
      seeds: [RLP.encode(HEADER)],
      read: (bytes) => decodeHeader(`0x${bytes.toString("hex")}`),
    },
  };
}
