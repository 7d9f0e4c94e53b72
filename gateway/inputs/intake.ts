import type { StoredDatabase } from "../../src/database.ts";
import { parseJson } from "../../src/formats/parse_json.ts";
import type { Log, LogFields } from "../../src/platform/log.ts";
import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import { RowBuilder } from "../../src/statements/row_builder.ts";
import type { Key } from "../../src/storage/kv.ts";
import type { Table } from "../../src/storage/schema.ts";
import { MsqlError, quoted } from "../../src/types/error.ts";
import { didYouMean } from "../../src/types/suggest.ts";
import type { InputConfig } from "../config/config.ts";
import { KEYS } from "../keys.ts";
import type { Line } from "./lines.ts";

const MOST_FIELD_WARNINGS = 100;
const ONE_A_LINE = "write each reading on one line, with no comma after it";

/** What is stored for each input. */
export interface IntakeState {
  readonly rejected: number;
  readonly position?: unknown;
}

export interface IntakeContext {
  readonly db: StoredDatabase;
  readonly log: Log;
  /** Hears of new rows once they are durable. */
  onRows(table: Table): void;
}

/** Turns an input's lines into rows, and stores them with its position. */
export class Intake {
  readonly #context: IntakeContext;
  readonly #key: Key;
  readonly #table: Table;
  readonly #columns: ReadonlySet<string>;
  readonly #strayFields = new Set<string>();
  #state: IntakeState = { rejected: 0 };

  private constructor(context: IntakeContext, key: Key, table: Table) {
    this.#context = context;
    this.#key = key;
    this.#table = table;
    this.#columns = new Set(table.columns.map((c) => c.name.toLowerCase()));
  }

  static async open(
    input: InputConfig,
    context: IntakeContext,
  ): Promise<Intake> {
    const key = KEYS.input(input.id);
    const table = await context.db.table(input.table);
    const intake = new Intake(context, key, table);
    const stored = await readRecord<IntakeState>(context.db.store.kv, key);
    if (stored) intake.#state = stored;
    return intake;
  }

  get rejected(): number {
    return this.#state.rejected;
  }

  /** Whatever the input last gave to `store`. */
  get position(): unknown {
    return this.#state.position;
  }

  /** Commits the good readings, the count of bad ones and `position` as one. */
  async store(
    file: string,
    lines: readonly Line[],
    position?: unknown,
  ): Promise<void> {
    const { db, log, onRows } = this.#context;
    const rows = new RowBuilder(this.#table, { ignoreUnknown: true });
    const rejects: LogFields[] = [];
    for (const line of lines) {
      for (const fault of this.#addLine(rows, file, line)) {
        rejects.push({ file, line: line.number, ...fault });
      }
    }
    const hasRows = rows.length > 0;
    const state = { rejected: this.rejected + rejects.length, position };
    const transaction = db.store.begin();
    try {
      if (hasRows) await transaction.append(this.#table, rows.take());
      transaction.set(this.#key, recordWrite(this.#key, state).value);
      await transaction.commit();
    } finally {
      await transaction.abandon();
    }
    this.#state = state;
    if (hasRows) onRows(this.#table);
    for (const reject of rejects) log("warn", "rejected a reading", reject);
  }

  #addLine(rows: RowBuilder, file: string, line: Line): LogFields[] {
    if ("fault" in line) return [{ reason: line.fault }];
    let parsed: unknown;
    try {
      parsed = parseJson(line.text);
    } catch (error) {
      if (!(error instanceof MsqlError)) throw error;
      const text = line.text.slice(0, 200).toWellFormed();
      const hint = /[[{,]$/.test(line.text) ? ONE_A_LINE : undefined;
      return [{ column: error.column, reason: error.message, text, hint }];
    }
    const faults: LogFields[] = [];
    const readings = Array.isArray(parsed) ? parsed : [parsed];
    for (const [index, reading] of readings.entries()) {
      try {
        this.#checkFields(reading, file, line.number);
        rows.add(reading);
      } catch (error) {
        if (!(error instanceof MsqlError)) throw error;
        const item = readings === parsed ? index + 1 : undefined;
        faults.push({ item, reason: error.message });
      }
    }
    return faults;
  }

  // Sensors may send more than the table keeps, but a typo must not go unseen.
  #checkFields(reading: unknown, file: string, line: number): void {
    if (typeof reading !== "object" || !reading || Array.isArray(reading)) {
      throw new MsqlError("invalid_input", "a reading must be a JSON object");
    }
    const fields = Object.keys(reading);
    const strays = fields.filter((f) => !this.#columns.has(f.toLowerCase()));
    if (strays.length === fields.length) {
      throw new MsqlError("invalid_input", "no field is named as a column", {
        hint: `the columns are ${[...this.#columns].join(", ")}`,
      });
    }
    for (const field of strays.map(quoted)) {
      const warned = this.#strayFields;
      if (warned.has(field) || warned.size >= MOST_FIELD_WARNINGS) continue;
      warned.add(field);
      this.#context.log("warn", `ignoring the field ${field}`, {
        file,
        line,
        hint: didYouMean(field.slice(1, -1), this.#columns),
      });
    }
  }
}
