// One reading of all the files. It stores rows while the guess from the first
// of them holds. After a contradiction it only looks, and a second pass stores.
import type { Context } from "../../formats/reading/cell_reader.ts";
import { inFile } from "../../formats/reading/fault.ts";
import type { FileReader } from "../../formats/reading/file_reader.ts";
import type { Reading } from "../../formats/reading/verdict.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import type { Session } from "../session.ts";
import type { RecordWriter } from "../writing/record_writer.ts";
import { Loader, type OnBadRow } from "./loader.ts";
import { type ImportReport, notesOnLines } from "./report.ts";
import type { Survey } from "./survey.ts";

export interface Progress {
  /** From 0 to 1. A second pass starts again. */
  readonly share: number;
  readonly rows: number;
  readonly isStoring: boolean;
}

export interface Job extends Context {
  readonly session: Session;
  readonly files: readonly FileReader[];
  readonly onProgress?: (progress: Progress) => void;
}

export class Pass {
  loader: Loader | undefined;
  #isStoring: boolean;
  #rows = 0;

  constructor(
    private readonly job: Job,
    private readonly survey: Survey,
    private readonly open: (readings: Reading[]) => Promise<RecordWriter>,
    private readonly onBadRow: OnBadRow,
  ) {
    // A row that is rejected under a wrong guess could not be taken back.
    this.#isStoring = survey.isComplete || !job.options.skipErrors;
  }

  /** The report, if the writer's transaction now holds all the rows. */
  async run(): Promise<ImportReport | undefined> {
    try {
      await this.#read();
    } finally {
      await this.loader?.drain();
    }
    this.survey.complete();
    const loader = await this.#currentLoader();
    return loader && this.#report(loader, await loader.writer.finish());
  }

  async #read(): Promise<void> {
    const { job: { files, session, onProgress }, survey } = this;
    const total = files.reduce((sum, { source }) => sum + source.size, 0);
    const known = survey.table?.columns;
    let read = 0;
    for (const file of files) {
      const { name } = file.source;
      const blocks = file.blocks(known, (bytes) => read += bytes);
      for await (const block of naming(name, blocks)) {
        const fields = inFileOf(name, () => survey.fieldsOf(file, block));
        const scans = survey.observe(block, fields, name);
        if (block.rows.length > 0) {
          await (await this.#currentLoader())?.add(block, fields, scans, name);
        }
        this.#rows += block.rows.length;
        const share = read / (total || 1);
        onProgress?.({ share, rows: this.#rows, isStoring: this.#isStoring });
        await session.budget.pause();
      }
    }
  }

  async #currentLoader(): Promise<Loader | undefined> {
    if (!this.#isStoring) return undefined;
    const { readings } = this.survey;
    this.#isStoring = !readings.some(({ doubt }) => doubt) &&
      (this.loader?.agreesWith(readings) ?? true);
    if (!this.#isStoring) return undefined;
    return this.loader ??= new Loader(
      await this.open(readings),
      readings,
      this.job,
      this.onBadRow,
    );
  }

  #report(loader: Loader, inserted: number): ImportReport {
    const { survey, job: { files, options } } = this, { readings } = survey;
    const skipped = files.reduce((n, { csv }) => n + (csv?.left.empty ?? 0), 0);
    const has = (test: (reading: Reading) => boolean): boolean =>
      readings.some((reading) => reading.type !== "str" && test(reading));
    const notes = [
      ...files.flatMap(notesOnLines),
      !options.decimal && has(({ decimal }) => decimal === ",") &&
      "numbers have a decimal comma; --decimal sets it",
      !options.dateOrder && has(({ order }) => order === "mdy") &&
      "dates have the month first; --date-order sets it",
      ...readings.map(({ note }) => note),
      ...loader.notes,
      ...[...survey.ignored].map((name) =>
        `column ${quoted(name)} was left out`
      ),
    ].filter((note) => typeof note === "string");
    return {
      inserted,
      created: !survey.table,
      columns: loader.writer.table.columns.map(({ name, type }) => ({
        name,
        type,
      })),
      files: files.map(({ report }) => report),
      notes,
      ...skipped > 0 && { skipped },
    };
  }
}

function inFileOf<T>(name: string | undefined, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof MsqlError ? inFile(name, error) : error;
  }
}

async function* naming<T>(
  name: string | undefined,
  items: AsyncIterable<T>,
): AsyncGenerator<T> {
  try {
    yield* items;
  } catch (error) {
    throw error instanceof MsqlError ? inFile(name, error) : error;
  }
}
