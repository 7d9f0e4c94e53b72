import type { Column } from "../types/result.ts";
import { escapeUnprintable, toLiteral } from "./literal.ts";
import { textWidth } from "./text_width.ts";
import type { Writer } from "./writer.ts";

// A longer cell sticks out, so that one huge value cannot pad every row.
const WIDEST_COLUMN = 1000;

// The characters that are held back to find the widths.
const BLOCK_LENGTH = 2 ** 20;

/**
 * A boxed table of literals. A large one goes out in blocks, and the header
 * comes again where a block needs wider columns than those before it.
 */
export function tableWriter(columns: readonly Column[]): Writer {
  const names = columns.map(({ name }) => escapeUnprintable(name));
  let widths: number[] | undefined;
  let block: string[][] = [];
  let blockLength = 0;
  let hasRows = false;

  const flush = (): string => {
    const before = widths;
    const needed = widths = widen(before ?? names.map(widthOf), block);
    const head = before?.every((width, i) => width === needed[i])
      ? ""
      : rule(needed) + line(names, needed) + rule(needed);
    const body = block.map((cells) => line(cells, needed)).join("");
    block = [];
    blockLength = 0;
    return head + body;
  };

  return {
    write(rows) {
      for (const row of rows) {
        const cells = columns.map(({ type }, i) => toLiteral(row[i]!, type));
        for (const cell of cells) blockLength += cell.length + " | ".length;
        block.push(cells);
        hasRows = true;
      }
      return blockLength > BLOCK_LENGTH ? flush() : "";
    },
    end: () => flush() + (hasRows ? rule(widths!) : ""),
  };
}

function widen(widths: number[], rows: string[][]): number[] {
  return widths.map((width, i) =>
    rows.reduce((most, row) => Math.max(most, widthOf(row[i]!)), width)
  );
}

function rule(widths: number[]): string {
  return `+${widths.map((width) => "-".repeat(width + 2)).join("+")}+\n`;
}

function line(cells: string[], widths: number[]): string {
  const aligned = cells.map((cell, i) =>
    " ".repeat(widths[i]! - widthOf(cell)) + cell
  );
  return `| ${aligned.join(" | ")} |\n`;
}

function widthOf(text: string): number {
  if (text.length > 2 * WIDEST_COLUMN) return WIDEST_COLUMN;
  return Math.min(textWidth(text), WIDEST_COLUMN);
}
