import type { Command } from "commander";
import { createWriter, type OutputFormat } from "../src/formats/render.ts";
import type { Writer } from "../src/formats/writer.ts";
import type { Rows } from "../src/types/result.ts";
import {
  dbLocation,
  dbOption,
  examples,
  formatOption,
  mapFile,
  mapOption,
  paramOption,
  type Params,
  urlOption,
} from "./options.ts";
import { print } from "./output.ts";
import { readSql } from "./read_sql.ts";

interface QueryFlags {
  db?: string;
  map?: string;
  url?: string;
  file?: string;
  format: OutputFormat;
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
  const path = argument === "-" ? argument : flags.file;
  const sql = path === undefined ? argument! : await readSql(path);
  let writer: Writer | undefined;
  for await (const { columns, rows } of batches(sql, flags)) {
    writer ??= createWriter(columns, flags.format);
    print(writer.write(rows));
  }
  print(writer!.end());
}

async function* batches(sql: string, flags: QueryFlags): AsyncIterable<Rows> {
  if (flags.url !== undefined) {
    const { queryEndpoint } = await import("./endpoint.ts");
    yield await queryEndpoint(flags.url, sql, flags.param);
  } else {
    const { queryLocally } = await import("./local_query.ts");
    yield* queryLocally(
      dbLocation(flags.db),
      sql,
      flags.param,
      mapFile(flags.map),
    );
  }
}
