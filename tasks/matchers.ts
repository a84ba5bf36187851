// hardhat-lemma/matchers: importing this adds Lemma's assertions to chai.
//
// A fault in the test itself, such as a missing key or a misspelt output, fails with `not` as without.

import { use } from "chai";
import { parseContext } from "../src/receipt/context";
import type { Outputs } from "../src/receipt/outputs";
import type { Receipt } from "../src/receipt/receipt";
import { LemmaError, quote } from "../src/support/errors";
import type { Lemma } from "./api";

type Value = number | bigint | string | boolean;
type WantedOutputs = Readonly<Record<string, Value | readonly Value[]>>;

interface WantedReceipt {
  /** The program that the key belongs to. */
  program?: string;
  /** The key's id. */
  id?: string;
  context?: string | bigint | number;
  /** The folder of the key to check against. Default: the project's key with the receipt's id. */
  key?: string;
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace Chai {
    interface Assertion {
      /** The subject is a receipt, its path, or the result of `prove`, and passes `lemma.verify`. */
      validReceipt(wanted?: WantedReceipt): Promise<void>;
      /**
       * The subject is a receipt or the result of `run` or `prove`, and has these outputs, among others.
       * No value is further than `tolerance`, by default 0, from the one given.
       */
      outputs(wanted: WantedOutputs, options?: { tolerance?: number }): Promise<void>;
      /** The subject is a call of `run` or `prove` whose input is out of range, fails an assertion, reverts or is not genuine. */
      unprovable(reason?: string | RegExp): Promise<void>;
    }
  }
}

/** `found` completes "expected …, but". */
interface Verdict {
  holds: boolean;
  claim: string;
  found: string;
}

const REFUSALS = ["OutOfRangeError", "UnsatisfiedError", "ProverRevertedError", "NotGenuineError"];

use(({ Assertion }, utils) => {
  function add<Args extends unknown[]>(
    name: string,
    noun: string,
    judge: (subject: unknown, ...args: Args) => Verdict | Promise<Verdict>,
  ): void {
    Assertion.addMethod(name, function (this: Chai.AssertionStatic, ...args: Args) {
      // A copy, since a later link of the chain may change the flags before the verdict is in.
      const assertion = new Assertion(
        undefined,
        utils.flag(this, "message") as string,
      ) as unknown as typeof this;
      utils.flag(assertion, "negate", utils.flag(this, "negate") === true);
      const conclude = ({ holds, claim, found }: Verdict): void => {
        const [failure, negated] = ["to", "not to"].map(
          (to) => `expected ${noun} ${to} ${claim}, but ${found}`,
        );
        assertion.assert(holds, failure, negated, undefined, undefined, false);
      };
      const verdict = judge(utils.flag(this, "object"), ...args);
      // Where the verdict is at hand it is thrown at once, so that a forgotten `await` hides nothing.
      return isPromise(verdict) ? verdict.then(conclude) : Promise.resolve(conclude(verdict));
    });
  }
  add("validReceipt", "the receipt", judgeReceipt);
  add("outputs", "the run", judgeOutputs);
  add("unprovable", "the input", judgeRefusal);
});

async function judgeReceipt(subject: unknown, wanted: WantedReceipt = {}): Promise<Verdict> {
  const given = (await subject) as { receipt?: Receipt } | undefined;
  const { lemma } = (await import("hardhat")).default as unknown as { lemma: Lemma };
  const result = await lemma.verify({ receipt: given?.receipt ?? (given as Receipt), key: wanted.key });
  const stated = Object.entries({
    program: wanted.program,
    id: wanted.id?.toLowerCase(),
    context: wanted.context === undefined ? undefined : parseContext(wanted.context),
  }).filter(([, value]) => value !== undefined) as ["program" | "id" | "context", string][];
  const claim = `be valid${stated.map(([field, value], i) => ` ${i ? "and" : "with"} the ${field} ${value}`).join("")}`;
  if (!result.valid) return { holds: false, claim, found: result.reason! };
  const [wrong] = stated.find(([field, value]) => result[field] !== value) ?? [];
  return { holds: !wrong, claim, found: wrong ? `its ${wrong} is ${result[wrong]}` : "it is" };
}

function judgeOutputs(
  subject: unknown,
  wanted: WantedOutputs,
  { tolerance = 0 }: { tolerance?: number } = {},
): Verdict | Promise<Verdict> {
  if (isPromise(subject)) return subject.then((result) => judgeOutputs(result, wanted, { tolerance }));
  const outputs = (subject as { outputs?: Outputs } | undefined)?.outputs;
  if (typeof outputs !== "object" || outputs === null) {
    throw new LemmaError("The subject has no outputs.", "Give a receipt, or the result of `run` or `prove`.");
  }
  if (!(tolerance >= 0)) throw new LemmaError(`The tolerance is ${tolerance}.`, "Give a number from 0 up.");
  const names = Object.keys(wanted);
  const unknown = names.find((name) => !Object.hasOwn(outputs, name));
  if (unknown !== undefined || names.length === 0) {
    throw new LemmaError(
      unknown === undefined ? "No output is named." : `The run has no output ${quote(unknown)}.`,
      `It has: ${Object.keys(outputs).map(quote).join(", ") || "none"}.`,
    );
  }
  const [fault] = names.flatMap((name) => {
    const [got, values] = [outputs[name], [wanted[name]].flat()];
    if (got.length !== values.length) return `${quote(name)} has ${got.length} values, not ${values.length}`;
    const i = values.findIndex((value, place) => !(distance(got[place], value) <= tolerance));
    return i < 0
      ? []
      : `${quote(name)}[${i}] is ${got[i]}, which is ${distance(got[i], values[i])} from ${values[i]}`;
  });
  const claim = `give those values of ${names.map(quote).join(", ")}${tolerance ? ` within ${tolerance}` : ""}`;
  return { holds: fault === undefined, claim, found: fault ?? "it does" };
}

/** Whole numbers are subtracted exactly: as doubles, two hashes that differ could be equal. */
function distance(a: Value, b: Value): number | bigint {
  if (a === b) return 0;
  const isWhole = (value: Value): boolean =>
    typeof value === "string"
      ? /^(-?\d+|0x[\da-f]+)$/i.test(value)
      : typeof value === "bigint" || Number.isInteger(value);
  if (!isWhole(a) || !isWhole(b)) return Math.abs(Number(a) - Number(b));
  const difference = BigInt(a) - BigInt(b);
  return difference < 0n ? -difference : difference;
}

async function judgeRefusal(subject: unknown, reason?: string | RegExp): Promise<Verdict> {
  if (!isPromise(subject)) {
    throw new LemmaError(
      "The subject is not a promise.",
      "Give the call of `run` or `prove`, without awaiting it.",
    );
  }
  const why = typeof reason === "string" ? quote(reason) : String(reason);
  const claim = `be unprovable${reason === undefined ? "" : ` for the reason ${why}`}`;
  try {
    await subject;
    return { holds: false, claim, found: "the program accepted it" };
  } catch (error) {
    if (!(error instanceof Error) || !REFUSALS.includes(error.name)) throw error;
    const { problem } = error as LemmaError;
    const holds = typeof reason === "object" ? problem.search(reason) >= 0 : problem.includes(reason ?? "");
    return { holds, claim, found: `it was refused: ${problem}` };
  }
}

function isPromise<T>(value: T | Promise<T>): value is Promise<T> {
  return typeof (value as Partial<Promise<T>> | undefined)?.then === "function";
}
