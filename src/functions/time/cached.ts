const MOST_KEPT = 1024;

/**
 * Remembers what zones, formats and units were read as. Such an argument is
 * nearly always the same as in the row before.
 */
export function cached<T>(read: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  let lastText: string | undefined, last: T;
  return (text) => {
    if (text === lastText) return last;
    if (!known.has(text)) {
      if (known.size === MOST_KEPT) known.clear();
      known.set(text, read(text));
    }
    lastText = text;
    return last = known.get(text)!;
  };
}
