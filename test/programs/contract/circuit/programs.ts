// Random Solidity: nested branches, loops, early returns, lists, strings, structs and try/catch.
import fc from "fast-check";

/** No loop of these programs goes round more often, and no argument is longer. */
export const MOST = 3;
export const HELPER = "0x0000000000000000000000000000000000001234";

const HEAD = `// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;
import {Proof} from "contracts/Proof.sol";
import {Prover} from "contracts/Prover.sol";
contract Helper {
  error Odd(uint16 x);
  function half(uint16 x) external pure returns (uint16) { if (x % 2 == 1) revert Odd(x); require(x != 4, "four"); return x / 2; }
  function upTo(uint16 n) external pure returns (uint16[] memory list) { list = new uint16[](n % 3); for (uint16 i; i < list.length; ++i) list[i] = n - i; }
  function name(uint16 n) external pure returns (string memory) { return n > 3 ? "many" : n == 0 ? "" : "few"; }
}
contract Random is Prover {
  struct Pair { uint16 x; uint16 y; }
  struct Data { uint16 a; uint16 b; int16 c; Pair p; Pair q; uint16[] list; uint16[] more; string text; }
  Helper constant HELPER = Helper(${HELPER});
  function find(uint16[] memory list, uint16 x) internal pure returns (uint16) { for (uint16 i; i < list.length; ++i) if (list[i] == x) return i; return 9; }
  function clamp(uint16 x, uint16 most) internal pure returns (uint16) { if (x > most) return most; return x; }
`;

/** The functions are f0, f1 and so on. */
export function randomContract(seed: number, count: number): string {
  const numbers = fc.sample(fc.noBias(fc.nat(2 ** 20)), { seed, numRuns: 2000 * count });
  const below = (n: number) => numbers.pop()! % n;
  const oneOf = (...choices: (string | (() => string))[]): string => {
    const choice = choices[below(choices.length)];
    return typeof choice === "string" ? choice : choice();
  };
  const list = () => oneOf("d.list", "d.more");
  const variable = () => oneOf("d.a", "d.b", "d.a", "d.b", "d.p.x", "d.q.y");
  let counters: string[] = [];

  const number = (depth = 2): string => {
    const leaf = () =>
      oneOf(variable, variable, `uint16(${below(6)})`, counters.at(-1) ?? "d.a", `uint16(${list()}.length)`);
    if (depth === 0) return leaf();
    const inner = () => number(depth - 1);
    return oneOf(
      leaf,
      leaf,
      () => `(${inner()} ${oneOf("+", "+", "^", "&", "|", "-", "*")} ${variable()})`,
      () => `(${inner()} ${oneOf("/", "%", ">>", "<<")} ${1 + below(4)})`,
      () => `(${test(depth - 1)} ? ${inner()} : ${inner()})`,
      () => ((name) => `(${name}.length > 0 ? ${name}[${inner()} % ${name}.length] : d.b)`)(list()),
      () => oneOf(`find(${list()}, ${inner()})`, `clamp(${inner()}, ${inner()})`, "uint16(d.c)"),
      () =>
        oneOf("uint16(bytes(d.text).length)", "(bytes(d.text).length > 1 ? uint8(bytes(d.text)[1]) : d.a)"),
    );
  };
  const test = (depth = 1): string => {
    const compare = () => `${variable()} ${oneOf("<", ">", "==", "!=", "<=", ">=")} ${number(depth)}`;
    if (depth === 0) return compare();
    return oneOf(
      compare,
      compare,
      `d.c < ${below(7) - 3}`,
      () => `(${test(0)} ${oneOf("&&", "||")} ${test(0)})`,
    );
  };
  const loop = (depth: number): string => {
    const [i, name] = [`i${counters.length}`, list()];
    const [end, first] = [
      [`${name}.length && ${i} < ${MOST}`, `${variable()} ^= ${name}[${i}];`],
      [`${variable()} % 4`, ""],
      ["2", ""],
    ][below(3)];
    counters = [...counters, i];
    const body = block(depth - 1);
    counters = counters.slice(0, -1);
    return `for (uint16 ${i}; ${i} < ${end}; ++${i}) { ${first} ${body} }`;
  };
  const statement = (depth: number): string => {
    const simple = () =>
      oneOf(
        () => `${variable()} = ${number()};`,
        () => `unchecked { ${variable()} ${oneOf("+", "-", "*")}= ${number()}; }`,
        () => `d.c = d.c / 2 - int16(${number(1)} % 8);`,
        () => `if (${test()}) ${oneOf("return d;", ...(counters.length > 0 ? ["break;", "continue;"] : []))}`,
        () => oneOf(`require(${test()} || d.a < 7, "no");`, `d.p = Pair(${number(1)}, d.a);`, "d.q = d.p;"),
        () => ((name) => `if (d.a < ${name}.length) ${name}[d.a] = ${number(1)};`)(list()),
        () => `${list()} = ${oneOf(list, `new uint16[](${number(1)} % 4)`, `HELPER.upTo(${number(1)})`)};`,
        () =>
          `d.text = ${oneOf('"word"', `HELPER.name(${number(0)})`, 'string.concat(d.text, "!")', "string(abi.encodePacked(d.a, d.text))")};`,
      );
    if (depth === 0) return simple();
    const inner = () => `{ ${block(depth - 1)} }`;
    const clause = () =>
      oneOf("catch", "catch (bytes memory)", "catch Error(string memory why) { d.text = why; } catch");
    return oneOf(
      simple,
      simple,
      () => `if (${test()}) ${inner()}`,
      () => `if (${test()}) ${inner()} else ${inner()}`,
      () => loop(depth),
      () => `try HELPER.half(${number(1)}) returns (uint16 h) { d.b = h; } ${clause()} ${inner()}`,
    );
  };
  const block = (depth: number): string =>
    Array.from({ length: 1 + below(2) }, () => statement(depth)).join(" ");

  const functions = Array.from({ length: count }, (_, i) => {
    const [type, result] = [
      ["uint16[] memory", "d.list"],
      ["uint16[] memory", "d.more"],
      ["string memory", "d.text"],
      ["Pair memory", "d.q"],
    ][below(4)];
    return `  function g${i}(Data memory d) internal pure returns (Data memory) { ${block(2)} ${block(2)} return d; }
  function f${i}(Data memory d) external pure returns (Proof memory, uint256, ${type}) { d = g${i}(d); return (proof(), uint256(d.a) << 48 | uint256(d.b) << 32 | uint256(d.p.x) << 16 | uint16(d.c), ${result}); }`;
  });
  return `${HEAD}${functions.join("\n")}\n}\n`;
}
