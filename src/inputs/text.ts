/** Reads UTF-8, UTF-16 with or without its mark, and Windows-1252, whose digits are those of any code page. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first > 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second > 0);
  let text: string;
  try {
    text = new TextDecoder(little ? "utf-16le" : big ? "utf-16be" : "utf-8", { fatal: true }).decode(bytes);
  } catch {
    text = Buffer.from(bytes).toString("latin1");
  }
  // Joined files repeat the mark, and DOS ends a file with Ctrl-Z.
  text = text.replaceAll("\ufeff", "");
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

export function countOf(character: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}
