import { parse } from "smol-toml";
import { MsqlError } from "../../src/types/error.ts";

/** The way to a value, such as `["report", 0, "sql"]`. */
export type KeyPath = readonly (string | number)[];

interface Place {
  /** The line of the key. */
  readonly line: number;
  /** The lines that the text of its value takes up. */
  readonly first: number;
  readonly last: number;
}

const CLOSES_A_VALUE = /"""|'''|[\]}]/;
const OPENS_WITH_A_LINE_END = /=\s*("""|''')\\?\s*$/;

/** The text of a configuration, for saying where a fault lies. */
export class ConfigSource {
  constructor(readonly file: string, readonly text: string) {}

  /** Blames a line of the file, or the whole of it. */
  faultAt(line: number | undefined, reason: string, hint?: string): MsqlError {
    const place = line === undefined ? this.file : `${this.file}:${line}`;
    return new MsqlError("invalid_config", `${place}: ${reason}`, {
      line,
      hint,
    });
  }

  /** Blames a key, or the section that lacks it. */
  fault(path: KeyPath, reason: string, hint?: string): MsqlError {
    return this.faultAt(this.#placeOf(path)?.line, reason, hint);
  }

  /** Runs `task`, and blames its failure on the value at `path`. */
  async blame<T>(
    path: KeyPath,
    subject: string,
    task: () => Promise<T>,
  ): Promise<T> {
    try {
      return await task();
    } catch (error) {
      if (!(error instanceof MsqlError)) throw error;
      const place = this.#placeOf(path);
      const line = place && error.line !== undefined
        ? Math.min(place.first + error.line - 1, place.last)
        : place?.line;
      throw this.faultAt(line, `${subject}: ${error.reason}`, error.hint);
    }
  }

  #placeOf(path: KeyPath): Place | undefined {
    const places = placesOfKeys(this.text);
    for (let depth = path.length; depth > 0; depth--) {
      const place = places.get(JSON.stringify(path.slice(0, depth)));
      if (place) return place;
    }
  }
}

// The parser keeps no positions, so it is given one statement at a time.
function placesOfKeys(text: string): Map<string, Place> {
  const places = new Map<string, Place>();
  const entryCounts = new Map<string, number>();
  let section: KeyPath = [];
  for (const { parsed, isHeader, place } of statements(text)) {
    let path = isHeader ? [] : section;
    let value: unknown = parsed;
    const note = (part: string | number): void => {
      path = [...path, part];
      const id = JSON.stringify(path);
      if (!places.has(id)) places.set(id, place);
    };
    while (isTable(value) && Object.keys(value).length === 1) {
      const [key, inner] = Object.entries(value)[0]!;
      note(key);
      value = inner;
    }
    if (!isHeader) continue;
    if (Array.isArray(value)) {
      const id = JSON.stringify(path);
      const index = entryCounts.get(id) ?? 0;
      entryCounts.set(id, index + 1);
      note(index);
    }
    section = path;
  }
  return places;
}

function* statements(
  text: string,
): Iterable<{ parsed: unknown; isHeader: boolean; place: Place }> {
  const lines = text.split(/\r?\n/);
  for (let from = 0, to = 0; to < lines.length; to++) {
    if (to > from && !CLOSES_A_VALUE.test(lines[to]!)) continue;
    let parsed: unknown;
    try {
      parsed = parse(lines.slice(from, to + 1).join("\n"));
    } catch {
      continue;
    }
    const opening = lines[from]!;
    const line = from + 1;
    const first = OPENS_WITH_A_LINE_END.test(opening) ? line + 1 : line;
    const isHeader = opening.trimStart().startsWith("[");
    yield { parsed, isHeader, place: { line, first, last: to + 1 } };
    from = to + 1;
  }
}

/** Whether a parsed value is a TOML table. */
export function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null &&
    !Array.isArray(value) && !(value instanceof Date);
}
