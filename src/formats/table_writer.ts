import type { Column } from "../types/result.ts";
import { escapeUnprintable, toLiteral } from "./literal.ts";
import { textWidth } from "./text_width.ts";
import type { Writer } from "./writer.ts";

// A longer cell sticks out, so that one huge value cannot pad every row.
const WIDEST_COLUMN = 1000;

/** A boxed table of literals. Every row sets the widths, so all come last. */
export function tableWriter(columns: readonly Column[]): Writer {
  const names = columns.map(({ name }) => escapeUnprintable(name));
  const body: string[][] = [];
  return {
    write(rows) {
      for (const row of rows) {
        body.push(columns.map(({ type }, i) => toLiteral(row[i]!, type)));
      }
      return "";
    },
    end: () => box(names, body),
  };
}

function box(names: string[], body: string[][]): string {
  const widths = names.map((name, i) =>
    body.reduce((most, row) => Math.max(most, widthOf(row[i]!)), widthOf(name))
  );
  const rule = `+${widths.map((width) => "-".repeat(width + 2)).join("+")}+\n`;
  const line = (cells: string[]): string => {
    const aligned = cells.map((cell, i) =>
      " ".repeat(widths[i]! - widthOf(cell)) + cell
    );
    return `| ${aligned.join(" | ")} |\n`;
  };
  const head = rule + line(names) + rule;
  return body.length === 0 ? head : head + body.map(line).join("") + rule;
}

function widthOf(text: string): number {
  if (text.length > 2 * WIDEST_COLUMN) return WIDEST_COLUMN;
  return Math.min(textWidth(text), WIDEST_COLUMN);
}
