// What a Prover asks of Lemma about emails, web proofs and text. It loads only when a Prover first does.

import { type Abi, encodeErrorResult, encodeFunctionResult, type Hex, hexToBytes, parseAbi } from "viem";
import { verifyEmail } from "../../notary/email/verify";
import type { Trust } from "../../notary/keys";
import { verifyWebProof } from "../../notary/web/verify";
import { type Answer, type DocumentRequest, HOST_ABI } from "./host";
import { capture, JsonReader, matches, Revert } from "./text";

const ERROR = parseAbi(["error Error(string)"]);
const NO_TRUST: Trust = { has: () => Promise.resolve(false), now: () => Promise.resolve(0n) };

/** One for each run, so that nothing private outlasts it. */
export class Documents {
  readonly #json = new JsonReader();

  constructor(readonly trust: Trust = NO_TRUST) {}

  async serve(request: DocumentRequest): Promise<Answer> {
    try {
      // Widened, since no one type fits the result of every function.
      const abi: Abi = HOST_ABI;
      const result = await this.#resultOf(request);
      return { returned: encodeFunctionResult({ abi, functionName: request.functionName, result }) };
    } catch (error) {
      if (error instanceof Revert)
        return { reverted: encodeErrorResult({ abi: ERROR, args: [error.message] }) };
      throw error;
    }
  }

  #resultOf({ functionName, args }: DocumentRequest): unknown {
    if (functionName === "verifyEmail")
      return verifyEmail({ ...args[0], email: hexToBytes(args[0].email) }, this.trust);
    if (functionName === "verifyWeb") return verifyWebProof(...args, this.trust);
    const [text, second] = args.map((each: Hex) => hexToBytes(each));
    switch (functionName) {
      case "jsonGetString":
        return this.#json.getString(text, second);
      case "jsonGetInt":
        return this.#json.getInt(text, second);
      case "jsonGetBool":
        return this.#json.getBool(text, second);
      case "jsonGetArrayLength":
        return this.#json.getArrayLength(text, second);
      case "matches":
        return matches(text, second);
      case "capture":
        return capture(text, second);
    }
  }
}
