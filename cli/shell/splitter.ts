import { limitExceeded, LIMITS } from "../../src/types/limits.ts";

/** A statement or a dot command, and the line on which it starts. */
export interface Input {
  readonly kind: "sql" | "command";
  readonly text: string;
  readonly line: number;
}

const COMMAND = /^\s*(\.[a-z]|(help|quit|exit)\s*;?\s*$)/i;

// Whole words, so that the `e` of `date'…'` does not pass for that of `E'…'`.
const TOKEN = /--[^\r\n]*|\/\*|e'|[\p{L}\p{M}\p{N}_$]+|\S/giu;
const COMMENT_MARK = /\/\*|\*\//g;

// For each opening quote, what matters inside it. A lone quote closes it.
const QUOTE_MARKS = new Map([
  ["'", /''?/g],
  ['"', /""?/g],
  ["`", /``?/g],
  ["e'", /\\[^]|''?/g],
]);

/**
 * Cuts lines into statements. The lexer cannot: it needs all the text at once,
 * and stops at the first fault.
 */
export class Splitter {
  #line = 0;
  #statement: { text: string; line: number } | undefined;
  /** Set while in quotes or in a block comment. */
  #marks: RegExp | undefined;
  #commentDepth = 0;

  /** Whether nothing is begun and unfinished. */
  get isIdle(): boolean {
    return !this.#statement && !this.#marks;
  }

  /** The unfinished statement so far. */
  get pending(): string {
    return this.#statement?.text ?? "";
  }

  /** Takes whole lines, with their ends, and gives what they complete. */
  feed(lines: string): Input[] {
    return lines.split(/(?<=\n)/).flatMap((line) => this.#feedLine(line));
  }

  /** What is left at the end of the input, which needs no semicolon. */
  end(): Input[] {
    if (this.isIdle) return [];
    const unclosedComment = { text: "/*", line: this.#line };
    const { text, line } = this.#statement ?? unclosedComment;
    return [{ kind: "sql", text: text.trimEnd(), line }];
  }

  #feedLine(text: string): Input[] {
    const line = ++this.#line;
    if (this.isIdle && COMMAND.test(text)) {
      return [{ kind: "command", text: text.trim(), line }];
    }
    const inputs: Input[] = [];
    let from = 0;
    for (const { 0: token, index } of this.#tokens(text)) {
      if (token !== ";" && !this.#statement) {
        this.#statement = { text: "", line };
        from = index;
      } else if (token === ";" && this.#statement) {
        const sql = this.pending + text.slice(from, index + 1);
        inputs.push({ kind: "sql", text: sql, line: this.#statement.line });
        this.#statement = undefined;
      }
    }
    if (this.#statement) this.#statement.text += text.slice(from);
    requireShort(this.pending);
    return inputs;
  }

  /** Leaves out comments, and all of a quoted text but its opening. */
  *#tokens(text: string): Iterable<RegExpExecArray> {
    for (let at = 0;;) {
      const pattern = this.#marks ?? TOKEN;
      pattern.lastIndex = at;
      const match = pattern.exec(text);
      if (!match) return;
      const [token] = match;
      at = pattern.lastIndex;
      if (token === "/*" || token === "*/") {
        this.#commentDepth += token === "/*" ? 1 : -1;
        this.#marks = this.#commentDepth > 0 ? COMMENT_MARK : undefined;
      } else if (this.#marks) {
        if (token.length === 1) this.#marks = undefined;
      } else if (!token.startsWith("--")) {
        this.#marks = QUOTE_MARKS.get(token.toLowerCase());
        yield match;
      }
    }
  }
}

export function requireShort(sql: string): void {
  if (sql.length <= LIMITS.sqlLength) return;
  throw limitExceeded("the SQL is too long", LIMITS.sqlLength);
}
