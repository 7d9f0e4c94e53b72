/**
 * Parses `{"columns": [...], "rows": [[...], ...], ...}` while it arrives. It
 * yields `{columns}`, any number of `{rows}`, and an object of the other
 * fields. It throws if the text is cut short or is something else.
 */
export async function* answerParts(
  chunks: AsyncIterable<string>,
): AsyncGenerator<unknown> {
  let part: "columns" | "rows" | "rest" = "columns";
  let depth = 0, inText = false, isEscaped = false;
  // What has been scanned but not yet parsed.
  let held = "";
  for await (const chunk of chunks) {
    let from = 0, rowsEnd = 0;
    const takeUpTo = (end: number): string => {
      const text = held + chunk.slice(from, end);
      [held, from] = ["", end];
      return text;
    };
    for (let at = 0; at < chunk.length && part !== "rest"; at++) {
      const character = chunk[at];
      if (isEscaped) isEscaped = false;
      else if (character === '"') inText = !inText;
      else if (inText) isEscaped = character === "\\";
      else if (character === "[") {
        if (++depth === 1 && part === "rows") takeUpTo(at + 1);
      } else if (character === "]" && --depth === 1) rowsEnd = at + 1;
      else if (character === "]" && depth === 0) {
        yield part === "columns"
          ? JSON.parse(`${takeUpTo(at + 1)}}`)
          : parseRows(takeUpTo(at));
        part = part === "columns" ? "rows" : "rest";
      }
    }
    if (part === "rows" && rowsEnd > from) yield parseRows(takeUpTo(rowsEnd));
    held += chunk.slice(from);
  }
  if (part !== "rest") throw new SyntaxError("the answer is cut short");
  yield JSON.parse(held.replace(/^\]\s*,?/, "{"));
}

function parseRows(text: string): unknown {
  return { rows: JSON.parse(`[${text.replace(/^\s*,/, "")}]`) };
}
