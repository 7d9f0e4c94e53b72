import { type Command, Option } from "commander";
import { spreadsheetCsvWriter } from "../src/formats/csv_writer.ts";
import { createWriter, type OutputFormat } from "../src/formats/render.ts";
import type { WriterFactory } from "../src/formats/writer.ts";
import { connect, type ConnectionFlags } from "./connect.ts";
import { noteMissingFile } from "./messages.ts";
import {
  dbOption,
  examples,
  formatOption,
  isDbNamed,
  mapOption,
  paramOption,
  type Params,
  urlOption,
} from "./options.ts";
import { printResult } from "./output.ts";
import { readSql } from "./read_sql.ts";

interface QueryFlags extends ConnectionFlags {
  file?: string;
  format: OutputFormat;
  spreadsheet?: true;
  param?: Params;
}

export function addQueryCommand(program: Command): void {
  program.command("query")
    .description("run statements and print the result of the last")
    .argument("[sql]", 'the statements, or "-" to read them from stdin')
    .addOption(dbOption())
    .addOption(mapOption().conflicts("url"))
    .addOption(urlOption())
    .option("--file <path>", "read the statements from a file")
    .addOption(formatOption())
    .addOption(
      new Option(
        "--spreadsheet",
        "CSV or TSV in which no text runs as a formula",
      )
        .implies({ format: "csv" }),
    )
    .addOption(paramOption())
    .addHelpText(
      "after",
      examples(
        `msql query "DESCRIBE DATABASE"`,
        `msql query --param vid=7 'SELECT * FROM st.position WHERE vid = $vid'`,
        "msql query --url http://127.0.0.1:8080 --format csv --file report.sql",
      ),
    )
    .action(query);
}

async function query(
  argument: string | undefined,
  flags: QueryFlags,
  command: Command,
): Promise<void> {
  if ((argument === undefined) === (flags.file === undefined)) {
    command.error(
      'error: give the SQL once: as an argument, by --file, or "-"',
    );
  }
  if (flags.spreadsheet && flags.format !== "csv" && flags.format !== "tsv") {
    command.error("error: --spreadsheet goes with --format csv or tsv");
  }
  const path = argument === "-" ? argument : flags.file;
  const sql = path === undefined ? argument! : await readSql(path);
  await using db = await connect(flags);
  await printResult(db.stream(sql, { params: flags.param }), writerFor(flags));
  if (db.missingFile && isDbNamed(flags.db)) noteMissingFile(db.missingFile);
}

function writerFor({ format, spreadsheet }: QueryFlags): WriterFactory {
  return (columns) =>
    spreadsheet && columns.length > 0
      ? spreadsheetCsvWriter(columns, format === "tsv" ? "\t" : ",")
      : createWriter(columns, format);
}
