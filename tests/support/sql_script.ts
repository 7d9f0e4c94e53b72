// Runs a script of statements, each followed by what it must give:
//
//   SELECT 1, 'a';
//   --> 1 | 'a'
//
// A row is the table format's cells. The other forms are `--> (no rows)`,
// `--> columns: name type, …` before the rows, and `--> error code: text`, where
// the message must contain the text. A statement with no `-->` must succeed.
import { MsqlError, render } from "../../mod.ts";
import { assert } from "./assert.ts";

/** The rows of a result, as the table format's cells joined by ` | `. */
export function shownRows({ columns, rows }) {
  const cell = (value, i) =>
    render({ columns: [{ ...columns[i], name: "" }], rows: [[value]] }, "table")
      .split("\n")[3].slice(1, -1).trim();
  return rows.map((row) => row.map(cell).join(" | "));
}

function parseScript(text) {
  const cases = [];
  let lines = [];
  text.split("\n").forEach((line, index) => {
    if (line.startsWith("-->")) cases.at(-1).expected.push(line.slice(4));
    else if (lines.length > 0 || !/^(--|$)/.test(line)) lines.push(line);
    if (lines.length === 0 || !line.endsWith(";")) return;
    cases.push({ sql: lines.join("\n"), line: index + 1, expected: [] });
    lines = [];
  });
  assert.deepEqual(lines, [], "the script ends inside a statement");
  return cases;
}

async function outcome(db, { sql, expected }) {
  try {
    const result = await db.query(sql);
    if (expected.length === 0 && result.columns.length === 0) return [];
    const columns = result.columns.map(({ name, type }) => `${name} ${type}`);
    const rows = shownRows(result);
    return [
      ...expected[0]?.startsWith("columns:")
        ? [`columns: ${columns.join(", ")}`]
        : [],
      ...rows.length > 0 ? rows : ["(no rows)"],
    ];
  } catch (error) {
    if (!(error instanceof MsqlError)) return [String(error.stack)];
    const prefix = `error ${error.code}: `;
    const isExpected = expected[0]?.startsWith(prefix) &&
      error.message.includes(expected[0].slice(prefix.length));
    return isExpected ? [expected[0]] : [prefix + error.message];
  }
}

export async function runScript(db, name, text) {
  const cases = parseScript(text);
  assert.ok(cases.some(({ expected }) => expected.length > 0));
  const failures = [];
  for (const one of cases) {
    const got = await outcome(db, one);
    if (got.join("\n") === one.expected.join("\n")) continue;
    const listed = (lines) => lines.map((line) => `  ${line}\n`).join("");
    failures.push(
      `${name}:${one.line}\n${one.sql}\nexpected:\n${listed(one.expected)}` +
        `got:\n${listed(got)}`,
    );
  }
  if (failures.length > 0) assert.fail(failures.join("\n"));
}
