// What the command says beside its results. All of it goes to stderr.
import { escapeUnprintable } from "../src/formats/literal.ts";
import { textWidth } from "../src/formats/text_width.ts";
import { MsqlError } from "../src/types/error.ts";

const STYLES = { bold: "1", dim: "2", alarm: "1;31" };

/** Colours the text, but only for a terminal and without `NO_COLOR`. */
export function paint(style: keyof typeof STYLES, text: string): string {
  const isPlain = Deno.noColor || !Deno.stderr.isTerminal() ||
    Deno.env.get("TERM") === "dumb";
  return isPlain ? text : `\x1b[${STYLES[style]}m${text}\x1b[0m`;
}

export function note(text: string): void {
  console.error("%s", paint("dim", text));
}

export function noteMissingFile(path: string): void {
  const name = JSON.stringify(path);
  note(`note: there is no database ${name}; the first CREATE TABLE makes it`);
}

/** Shows a failure with its place and hint, and never a stack. */
export function complain(error: unknown): void {
  const text = error instanceof MsqlError
    ? error.describe()
    : `error: ${error instanceof Error ? error.message : error}`;
  const lines = text.split("\n").map((line, i, all) => {
    if (i === 0 || !/^ *\^$/.test(line)) return escapeUnprintable(line);
    // The error counts characters, and a terminal counts cells.
    const before = [...all[i - 1]!].slice(0, line.length - 1).join("");
    const indent = " ".repeat(textWidth(escapeUnprintable(before)));
    return indent + paint("alarm", "^");
  });
  const label = paint("alarm", "error:");
  console.error("%s", lines.join("\n").replace(/^error:/, label));
}
