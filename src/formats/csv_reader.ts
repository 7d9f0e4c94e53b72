import { MsqlError, quoted } from "../types/error.ts";
import { type CsvRow, csvRows } from "./csv_rows.ts";
import {
  atPlace,
  type ReadOptions,
  type SourceRecord,
} from "./source_record.ts";

interface Field {
  readonly name: string;
  /** What `""` stands for. */
  readonly empty: "" | null;
}

const OTHER_SEPARATORS = new Map([
  [";", "semicolons"],
  ["\t", "tabs"],
  ["|", "bars"],
]);

/** Comma-separated rows under a header line, as records of text and nulls. */
export async function* readCsv(
  text: string,
  options: ReadOptions = {},
): AsyncIterable<SourceRecord> {
  let header: Field[] | undefined;
  for await (const rows of csvRows(text, hasPaddedHeader(text))) {
    for (const row of rows) {
      // With a single column, an empty line is the only way to write NULL.
      if (header?.length !== 1 && isEmptyRow(row)) {
        if (header && row.values.length > 1) options.onEmptyRow?.();
      } else if (header) {
        const fields = atPlace(row, () => named(row, header!));
        yield { line: row.line, fields };
      } else {
        header = atPlace(row, () => readHeader(row, options));
      }
    }
    await options.pause?.();
  }
  if (!header) throw invalid("the CSV is empty", "start it with a header line");
}

/** Spaces are data, unless the header shows that they only line things up. */
function hasPaddedHeader(text: string): boolean {
  const header = /[^\r\n]+/.exec(text)?.[0] ?? "";
  return / ,|, |^ | $/.test(header.replace(/"[^"]*"/g, '""'));
}

/** Only separators, as spreadsheets save an empty row, or only spaces. */
function isEmptyRow({ values }: CsvRow): boolean {
  return values.every(values.length > 1 ? (value) => value === null : isBlank);
}

function isBlank(value: string | null): boolean {
  return !value?.trim();
}

function readHeader({ values }: CsvRow, options: ReadOptions): Field[] {
  const names = values
    .slice(0, values.findLastIndex((value) => !isBlank(value)) + 1)
    .map((value) => value?.trim() ?? "");
  const seen = new Set<string>();
  for (const [i, name] of names.entries()) {
    if (name === "") throw invalid(`field ${i + 1} of the header has no name`);
    if (seen.has(name.toLowerCase())) {
      throw invalid(`the header names ${quoted(name)} twice`);
    }
    seen.add(name.toLowerCase());
  }
  try {
    options.checkHeader?.(names);
  } catch (error) {
    throw (names.length === 1 && separatorFault(names[0]!)) || error;
  }
  return names.map((name) => ({
    name,
    empty: options.canBeEmpty?.(name) === false ? null : "",
  }));
}

function separatorFault(header: string): MsqlError | undefined {
  const separator = [...OTHER_SEPARATORS].find(([mark]) =>
    header.includes(mark)
  );
  return separator && invalid(
    `the header is separated by ${separator[1]}`,
    "save the file with commas between fields and points in decimals",
  );
}

function named({ values }: CsvRow, header: Field[]): object {
  const { length } = header;
  if (values.length < length || !values.slice(length).every(isBlank)) {
    throw invalid(
      `expected ${length} fields as in the header, found ${values.length}`,
    );
  }
  return Object.fromEntries(
    header.map((
      { name, empty },
      i,
    ) => [name, values[i] === "" ? empty : values[i]]),
  );
}

function invalid(reason: string, hint?: string): MsqlError {
  return new MsqlError("invalid_input", reason, { hint });
}
