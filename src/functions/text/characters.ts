// Counting in code points. Bytes hold no surrogates, so the same code counts
// them too, and V8 answers the test for surrogates at once for such strings.

const SURROGATE = /[\ud800-\udfff]/;

/** The UTF-16 units that a code point takes. */
export function widthOf(codePoint: number): number {
  return codePoint > 0xffff ? 2 : 1;
}

/** The code point that ends at `end`. */
export function codePointBefore(text: string, end: number): number {
  const unit = text.charCodeAt(end - 1);
  return (unit & 0xfc00) === 0xdc00 ? text.codePointAt(end - 2)! : unit;
}

export function countCharacters(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let at = 0; at < text.length; at += widthOf(text.codePointAt(at)!)) {
    count++;
  }
  return count;
}

/** Where the first `count` characters end, or the text does. */
export function afterFirst(text: string, count: number): number {
  if (count >= text.length) return text.length;
  if (!SURROGATE.test(text)) return count;
  let at = 0;
  for (; count > 0 && at < text.length; count--) {
    at += widthOf(text.codePointAt(at)!);
  }
  return at;
}

/** Where the last `count` characters begin; negative if there are fewer. */
export function beforeLast(text: string, count: number): number {
  if (count > text.length || !SURROGATE.test(text)) return text.length - count;
  let at = text.length;
  for (; count > 0 && at >= 0; count--) {
    at -= widthOf(codePointBefore(text, at));
  }
  return at;
}

/**
 * Where the character at a position begins, or -1 if there is none. The first
 * is at 1 and the last at -1.
 */
export function offsetOfPosition(text: string, position: number): number {
  if (position === 0) return -1;
  const at = position > 0
    ? afterFirst(text, position - 1)
    : beforeLast(text, -position);
  return at >= 0 && at < text.length ? at : -1;
}

export function countUtf8Bytes(text: string): number {
  let bytes = text.length;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit < 0x80) continue;
    bytes += unit < 0x800 || (unit & 0xf800) === 0xd800 ? 1 : 2;
  }
  return bytes;
}
