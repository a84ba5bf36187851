// Users' text in a Solidity comment. Only plainly harmless ASCII stays as it is, so the text cannot end the
// comment, start a NatSpec tag, add a licence line or reorder what a reader sees.

const MAX_LENGTH = 80;

/** Quotes a name. */
export function commentText(text: string): string {
  const shown = text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}...` : text;
  return `"${shown.replace(/[^\w .:-]|(?<=SPDX)-/gu, escape)}"`;
}

/** A whole line of comment, which may have punctuation and long hashes. */
export function commentLine(text: string): string {
  return `// ${text.replace(/[^\w .,:;'"()/#^=+-]|(?<=SPDX|solhint)-/gu, escape)}`.trimEnd();
}

function escape(character: string): string {
  return `\\u{${character.codePointAt(0)!.toString(16)}}`;
}
