import { FUNCTIONS } from "../../src/functions/registry.ts";
import {
  KEYWORDS,
  STATEMENT_WORDS,
  VALUE_WORDS,
} from "../../src/sql/keywords.ts";
import { readToken, type Token } from "../../src/sql/lexer.ts";
import { spellName, spellPath } from "../../src/sql/spelling.ts";
import { TYPES_BY_NAME } from "../../src/types/data_type.ts";
import type { Catalog, TablePath } from "./catalog.ts";
import { COMMAND_NAMES, FORMATS } from "./commands.ts";

/** The text that is being completed, and what it may become. */
export interface Completion {
  readonly word: string;
  readonly matches: string[];
}

/** A table that the statement reads, and the name that qualifies its columns. */
interface Source {
  readonly table: TablePath;
  readonly qualifier: string;
}

const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_]*|"[^"]*"`;
const PATH_AT_END = new RegExp(`((?:(?:${NAME})\\.)*)(?:${NAME})?$`, "u");
const OPEN_PATH_AT_END = new RegExp(`((?:(?:${NAME})\\.)*)"[^"]*$`, "u");
const LONGEST_PATH = 1024;
const BEFORE_TABLE = /^(from|join|into|update|table|view|describe|vacuum)$/;

// With no table named yet, each one's columns cost a round trip.
const MOST_TABLES_ASKED = 50;

/** Completes the word that `before` ends in. `after` follows the cursor. */
export async function complete(
  before: string,
  after: string,
  catalog: Catalog,
): Promise<Completion> {
  const pattern = isInQuotedName(before) ? OPEN_PATH_AT_END : PATH_AT_END;
  const [word = "", stem = ""] = pattern.exec(before.slice(-LONGEST_PATH)) ??
    [];
  const lead = before.slice(0, before.length - word.length);
  for await (const group of candidates(lead, word, stem, after, catalog)) {
    const matches = [...new Set(group)].filter((candidate) =>
      folded(candidate).startsWith(folded(word)) && !/\p{C}/u.test(candidate)
    );
    if (matches.length > 0) return { word, matches: keeping(word, matches) };
  }
  return { word, matches: [] };
}

/** Groups of candidates, the likeliest first. The first with a match wins. */
async function* candidates(
  lead: string,
  word: string,
  stem: string,
  after: string,
  catalog: Catalog,
): AsyncIterable<readonly string[]> {
  const inTypedCase = (words: readonly string[]): readonly string[] =>
    /\p{Ll}/u.test(word) ? words.map((text) => text.toLowerCase()) : words;
  const tableNames = async () => (await catalog.tables()).map(spellPath);

  if (/^\s*\.$/.test(lead)) return yield COMMAND_NAMES;
  if (/^\s*\.format\s+$/.test(lead)) return yield FORMATS;
  if (/^\s*\.schema\s+$/.test(lead)) return yield await tableNames();

  // A word in place of the cursor is lost if that is in a text or a comment.
  const tokens = tokensOf(`${lead} x ${after}`);
  const at = tokens.findIndex(({ offset }) => offset === lead.length + 1);
  if (at < 0) return;
  const statement = statementAround(tokens, at);
  const previous = statement[statement.indexOf(tokens[at]!) - 1];
  if (!previous) return yield inTypedCase(STATEMENT_WORDS);
  if (previous.key === "::") return yield [...TYPES_BY_NAME.keys()];
  if (BEFORE_TABLE.test(previous.key)) yield await tableNames();
  else if (endsOperand(previous)) yield inTypedCase(KEYWORDS);

  const tables = await catalog.tables();
  const sources = sourcesOf(statement, tables);
  const columnsOf = async (some: readonly TablePath[]): Promise<string[]> => {
    // A damaged table must not hide the columns of the rest.
    const lists = some.map((table) => catalog.columns(table).catch(() => []));
    return (await Promise.all(lists)).flat()
      .map((name) => stem + spellName(name));
  };
  const own = sources.filter(({ qualifier }) =>
    stem === "" || `.${folded(stem)}`.endsWith(`.${folded(qualifier)}.`)
  );
  yield await columnsOf(own.map(({ table }) => table));
  if (word === "") return;
  yield [
    ...await columnsOf(
      sources.length ? [] : tables.slice(0, MOST_TABLES_ASKED),
    ),
    ...tables.map(spellPath),
    ...inTypedCase([...KEYWORDS, ...functionNames()]),
  ];
  yield [...TYPES_BY_NAME.keys()];
}

function isInQuotedName(sql: string): boolean {
  const last = tokensOf(`${sql}x"`).at(-1);
  return last?.kind === "quoted_name" && last.end > sql.length;
}

function functionNames(): string[] {
  return [...FUNCTIONS.keys()].filter((name) => /^\w+$/.test(name)).sort()
    .map((name) => `${name}(`);
}

/** The tokens up to the first fault. */
function tokensOf(sql: string): Token[] {
  const tokens: Token[] = [];
  try {
    for (
      let t = readToken(sql, 0);
      t.kind !== "end";
      t = readToken(sql, t.end)
    ) {
      tokens.push(t);
    }
  } catch {
    // It is still being typed.
  }
  return tokens;
}

function statementAround(tokens: Token[], at: number): Token[] {
  const start = tokens.findLastIndex(({ key }, i) => i < at && key === ";");
  const end = tokens.findIndex(({ key }, i) => i > at && key === ";");
  return tokens.slice(start + 1, end < 0 ? undefined : end);
}

function endsOperand({ kind, key }: Token): boolean {
  if (kind === "symbol") return ")]*".includes(key);
  const word = key.toUpperCase();
  return VALUE_WORDS.includes(word) || !KEYWORDS.includes(word);
}

function sourcesOf(statement: Token[], tables: TablePath[]): Source[] {
  const byName = new Map(tables.map((t) => [folded(t.join(".")), t]));
  return statement.flatMap(({ key }, i) => {
    if (key !== "," && !BEFORE_TABLE.test(key)) return [];
    const end = i + (statement[i + 2]?.key === "." ? 4 : 2);
    const path = statement.slice(i + 1, end).map(({ text }) => text).join("");
    const table = byName.get(folded(path).replace(/^main\./, ""));
    if (!table) return [];
    const alias = statement[statement[end]?.key === "as" ? end + 1 : end];
    const isAlias = alias && alias.kind !== "symbol" && endsOperand(alias);
    return { table, qualifier: isAlias ? alias.text : table.at(-1)! };
  });
}

/** Readline puts in what all the matches start with, which must not be less. */
function keeping(word: string, matches: string[]): string[] {
  const start = matches[0]!.slice(0, word.length);
  if (matches.every((match) => match.startsWith(start))) return matches;
  return matches.map((match) =>
    match.includes('"') || word.includes('"')
      ? match
      : word + match.slice(word.length)
  );
}

function folded(text: string): string {
  return text.toLowerCase().replaceAll('"', "");
}
