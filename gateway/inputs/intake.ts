import type { StoredDatabase } from "../../src/database.ts";
import type { Log } from "../../src/platform/log.ts";
import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import {
  type RecordOptions,
  type RecordWriter,
  writeRecords,
} from "../../src/statements/writing/record_writer.ts";
import type { Key } from "../../src/storage/kv.ts";
import type { Table } from "../../src/storage/schema.ts";
import { quoted } from "../../src/types/error.ts";
import { didYouMean } from "../../src/types/suggest.ts";
import type { InputConfig } from "../config/config.ts";
import { KEYS } from "../keys.ts";
import type { Line } from "./lines.ts";
import { Readings } from "./readings.ts";

const MOST_FIELD_WARNINGS = 100;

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
  readonly #table: string;
  readonly #strayFields = new Set<string>();
  #state: IntakeState = { rejected: 0 };

  private constructor(context: IntakeContext, key: Key, table: string) {
    this.#context = context;
    this.#key = key;
    this.#table = table;
  }

  static async open(
    input: InputConfig,
    context: IntakeContext,
  ): Promise<Intake> {
    const key = KEYS.input(input.id);
    const intake = new Intake(context, key, input.table);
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
    let readings: Readings;
    const options: RecordOptions = {
      ignoreUnknown: true,
      onDuplicate: (row, error) => readings.reject(row, error),
    };
    const write = async (writer: RecordWriter): Promise<void> => {
      const { table, transaction } = writer;
      readings = new Readings(writer);
      for (const line of lines) readings.add(line);
      const count = await writer.finish();
      const rejected = this.rejected + readings.rejects.length;
      const state = { rejected, position };
      transaction.set(this.#key, recordWrite(this.#key, state).value);
      await transaction.commit();
      this.#state = state;
      if (count > 0) onRows(table);
      this.#warnOfStrays(file, readings);
      for (const reject of readings.rejects) {
        log("warn", "rejected a reading", { file, ...reject });
      }
    };
    await writeRecords(db.writingSession(), this.#table, options, write);
  }

  // Sensors may send more than the table keeps, but a typo must not go unseen.
  #warnOfStrays(file: string, { strays, columns }: Readings): void {
    const warned = this.#strayFields;
    for (const [name, line] of strays) {
      const field = quoted(name);
      if (warned.has(field) || warned.size >= MOST_FIELD_WARNINGS) continue;
      warned.add(field);
      this.#context.log("warn", `ignoring the field ${field}`, {
        file,
        line,
        hint: didYouMean(field.slice(1, -1), columns),
      });
    }
  }
}
