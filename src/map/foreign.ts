// Tells what a file is from its first bytes, when it is not what was asked for.

/** How a map starts. The high byte and the line ends show a transfer as text. */
export const MAP_MAGIC = "\x89MSQLMAP\r\n\x1a\n";

const KINDS = [
  ["an msql map", new RegExp(`^${MAP_MAGIC}`)],
  ["an OpenStreetMap extract", /^.{6}OSMHeader/s],
  ["XML or HTML", /^(\xef\xbb\xbf)?\s*</],
  // deno-lint-ignore no-control-regex
  ["a compressed archive", /^(\x1f\x8b|BZh|PK\x03\x04|\xfd7zXZ|\(\xb5\/\xfd)/],
  ["empty", /^$/],
] as const;

export function kindOfFile(
  start: Uint8Array,
): typeof KINDS[number][0] | undefined {
  const text = String.fromCharCode(...start.subarray(0, 32));
  return KINDS.find(([, pattern]) => pattern.test(text))?.[0];
}
