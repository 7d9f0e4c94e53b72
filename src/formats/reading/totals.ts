// The rows of totals that a report has under its data.
import { quoted } from "../../types/error.ts";
import { BARE, type Block, type Row } from "./block.ts";
import { atLine, invalid } from "./fault.ts";

const LABELS = "(grand |sub-?)?totals?|sum|(gesamt|zwischen)?summe|" +
  "(ins)?gesamt|total[ei]|totales|total général|totaal|totalt|summa|yhteensä|" +
  "(sve)?ukupno|skupaj|celkem|spolu|razem|suma|összesen|toplam|итого|всего|合計|合计";
const TOTAL = new RegExp(`^(${LABELS}) ?(\\(.*\\))?(:.*)?$`, "i");
const STATISTIC = /^(average|avg|mean|min(imum)?|max(imum)?|count):?$/i;

/** Averages and a footer may follow the totals. */
const LAST_ROWS = 5;

function labelOf(block: Block, row: Row): string {
  let field = 0;
  while (field < row.count && block.kindAt(row, field) < BARE) field++;
  return row.count > 1 ? block.textAt(row, field) : "";
}

export class Totals {
  #last: { label: string; line: number; number: number }[] = [];
  #isBelow = false;

  /** Asked of each row in turn. An average counts only right below totals. */
  includes(block: Block, row: Row): boolean {
    const label = labelOf(block, row);
    return this.#isBelow = TOTAL.test(label) ||
      (this.#isBelow && STATISTIC.test(label));
  }

  /** `count` is that of all rows so far, with this block's. */
  see(block: Block, count: number): void {
    this.#last = this.#last.filter(({ number }) => number > count - LAST_ROWS);
    block.rows.slice(-LAST_ROWS).forEach((row, i, { length }) => {
      const number = count - length + i + 1;
      const label = labelOf(block, row), { line } = row;
      if (number > 2 && TOTAL.test(label)) {
        this.#last.push({ label, line, number });
      }
    });
  }

  /** At the end of the file. */
  check(): void {
    if (this.#last.length === 0) return;
    const { label, line } = this.#last[0]!;
    const hint = "give --totals skip or --totals keep";
    throw atLine(line, invalid(`the row ${quoted(label)} may be totals`, hint));
  }
}
