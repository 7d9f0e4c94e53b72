import { escapeUnprintable } from "../src/formats/literal.ts";
import type { FileReport } from "../src/formats/reading/file_reader.ts";
import type { ImportReport } from "../src/statements/importing/report.ts";

const SEPARATORS: Record<string, string> = {
  ",": "commas",
  ";": "semicolons",
  "\t": "tabs",
  "|": "bars",
};

const rows = (count: number): string =>
  `${count} ${count === 1 ? "row" : "rows"}`;

/** What an import understood, for a person to check. */
export function summaryOf(
  table: string,
  { inserted, created, columns, files, notes, rejected }: ImportReport,
  rejects: { path: string; count: number },
): string {
  const written = rejects.count === rejected
    ? ""
    : `the first ${rejects.count} `;
  return [
    ...files.map(describeFile),
    `columns: ${columns.map(({ name, type }) => `${name} ${type}`).join(", ")}`,
    ...notes.map((note) => `note: ${note}`),
    ...rejected
      ? [`rejected ${rows(rejected)}, ${written}listed in ${rejects.path}`]
      : [],
    `imported ${rows(inserted)} into ${
      created ? "the new table " : ""
    }${table}`,
  ].map(escapeUnprintable).join("\n");
}

function describeFile(
  { name, format, encoding, separator, header }: FileReport,
): string {
  const facts = separator === undefined ? [] : [
    `separated by ${SEPARATORS[separator] ?? JSON.stringify(separator)}`,
    header ? `header on line ${header}` : "no header",
  ];
  return `${name}: ${[format.toUpperCase(), encoding, ...facts].join(", ")}`;
}
