// Files into a table, in one commit: for the CLI, the edge and the library.
import { inFile } from "../../formats/reading/fault.ts";
import { FileReader } from "../../formats/reading/file_reader.ts";
import type { ReadOptions } from "../../formats/reading/options.ts";
import type { Source } from "../../formats/reading/source.ts";
import type { Reading } from "../../formats/reading/verdict.ts";
import { UTC, zoneNamed } from "../../functions/time/zone.ts";
import type { Table } from "../../storage/schema.ts";
import type { Transaction } from "../../storage/transaction.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { LIMITS } from "../../types/limits.ts";
import { newName } from "../schema/definition.ts";
import type { Session } from "../session.ts";
import { untilCommitted } from "../writing/attempts.ts";
import { RecordWriter, writeRecords } from "../writing/record_writer.ts";
import { type Job, Pass } from "./pass.ts";
import type { ImportReport, Reject } from "./report.ts";
import { Survey } from "./survey.ts";

const REPORTED_REJECTS = 1000;
const REPORTED_LENGTH = 1000;

export interface ImportRequest {
  readonly table: string;
  readonly sources: readonly Source[];
  /** Checked already, by `optionsOf`. */
  readonly options: ReadOptions;
  /** Makes the table if it is missing. */
  readonly create: boolean;
  readonly onProgress?: Job["onProgress"];
  /** Hears of each bad row once, before the commit. */
  readonly onReject?: (reject: Reject) => void;
  /** May add keys to the commit. */
  readonly beforeCommit?: (
    transaction: Transaction,
    report: ImportReport,
  ) => void;
}

export async function importFiles(
  session: Session,
  request: ImportRequest,
): Promise<ImportReport> {
  const run = new Import(session, request);
  for (let exists = true;;) {
    try {
      const report = await (exists ? run.append() : run.create());
      if (report) return report;
    } catch (error) {
      // Another writer may make or drop the table meanwhile.
      const turn = exists ? "unknown_table" : "already_exists";
      if (!request.create || (error as MsqlError).code !== turn) throw error;
      exists = !exists;
    }
  }
}

/** `append` and `create` give no report when they must run once more. */
class Import {
  readonly #job: Job;
  #survey: Survey | undefined;
  #pass: Pass | undefined;
  #rejectsTold = 0;

  constructor(session: Session, private readonly request: ImportRequest) {
    const { sources, options, onProgress } = request;
    const files = sources.map((source) => new FileReader(source, options));
    const zone = options.timezone ? zoneNamed(options.timezone) : UTC;
    this.#job = { session, files, options, zone, onProgress };
  }

  append(): Promise<ImportReport | undefined> {
    const onDuplicate = (place: number, error: MsqlError): void =>
      this.#pass!.loader!.refuseDuplicate(place, error);
    return writeRecords(
      this.#job.session,
      this.request.table,
      { onDuplicate },
      (writer) => this.#attempt(writer.table, () => Promise.resolve(writer)),
    );
  }

  create(): Promise<ImportReport | undefined> {
    const { session } = this.#job, parts = this.request.table.split(".");
    if (parts.some((part) => !part || part.length > LIMITS.nameLength)) {
      const reason = `${quoted(this.request.table)} cannot name a table`;
      throw new MsqlError("invalid_argument", reason);
    }
    const name = newName(parts.map((text) => ({ text, offset: 0 })));
    return untilCommitted(
      session,
      (transaction) =>
        this.#attempt(undefined, (readings) => {
          const columns = this.#survey!.names
            .map((name, i) => ({
              name,
              type: readings[i]!.type,
              nullable: true,
            }));
          const table = transaction.createTable({ ...name, columns });
          return RecordWriter.open(session, transaction, table, {
            isNew: true,
          });
        }),
    );
  }

  async #attempt(
    table: Table | undefined,
    open: (readings: Reading[]) => Promise<RecordWriter>,
  ): Promise<ImportReport | undefined> {
    const { options, onReject, beforeCommit } = this.request;
    const before = this.#survey?.table;
    const isSame = before?.id === table?.id &&
      before?.edition === table?.edition;
    if (!isSame || !this.#survey?.isComplete) {
      this.#survey = new Survey(table, options);
    }
    const rejects: Reject[] = [];
    let rejected = 0;
    const pass = this.#pass = new Pass(
      this.#job,
      this.#survey,
      open,
      (error, reject) => {
        if (!options.skipErrors) throw inFile(reject.file, error);
        if (++rejected <= REPORTED_REJECTS) rejects.push(shortened(reject));
        // An attempt that is overtaken meets the same rows again.
        if (rejected > this.#rejectsTold) onReject?.(reject);
        this.#rejectsTold = Math.max(rejected, this.#rejectsTold);
      },
    );
    const stored = await pass.run();
    if (!stored) return undefined;
    const report = options.skipErrors
      ? { ...stored, rejected, rejects }
      : stored;
    const { transaction } = pass.loader!.writer;
    beforeCommit?.(transaction, report);
    await transaction.commit();
    return report;
  }
}

/** A copy, too, since a slice of text would keep its whole block alive. */
function shortened(reject: Reject): Reject {
  return JSON.parse(JSON.stringify(
    reject,
    (_, value) =>
      typeof value === "string" ? value.slice(0, REPORTED_LENGTH) : value,
  ));
}
