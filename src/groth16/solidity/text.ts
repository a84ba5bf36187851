const MAX_LENGTH = 80;

/**
 * Quotes a user's text for a Solidity comment. Only plainly harmless ASCII stays as it is, so the text
 * cannot end the comment, start a NatSpec tag, add a licence line or reorder what a reader sees.
 */
export function commentText(text: string): string {
  const shown = text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}...` : text;
  const escaped = shown.replace(
    /[^\w .:-]|(?<=SPDX)-/gu,
    (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`,
  );
  return `"${escaped}"`;
}
