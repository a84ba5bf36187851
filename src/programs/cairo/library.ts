// hardhat-lemma/cairo: hints of your own.

export { defineHint, type Ids, type UserHint } from "./hints";
