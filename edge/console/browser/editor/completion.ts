import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  type CompletionSource,
  ifNotIn,
} from "@codemirror/autocomplete";
import { KEYWORDS } from "../../../../src/sql/keywords.ts";
import { spellName } from "../../../../src/sql/spelling.ts";
import { TYPES_BY_NAME } from "../../../../src/types/data_type.ts";
import type { FunctionHelp } from "../../options.ts";
import { request, type Table } from "../api.ts";
import { h } from "../dom.ts";
import { spellTable, tokensOf } from "./statements.ts";

const WORD = /[\p{L}_][\p{L}\p{M}\p{N}_]*$|$/u;
const PATH = /[\p{L}_][\p{L}\p{M}\p{N}_.]*$|$/u;
const BEFORE_TABLE = /\b(from|join|into|update|table|view|vacuum)\s+$/i;
const LOOK_BEHIND = 500;

const WORDS: Completion[] = [
  ...KEYWORDS.map((label) => ({ label, type: "keyword", boost: 1 })),
  ...TYPES_BY_NAME.keys().map((label) => ({ label, type: "type" })),
];

let functions: Completion[] | undefined;

/** Completes tables, the columns of those named, functions and keywords. */
export function completion(tables: () => readonly Table[]): CompletionSource {
  return ifNotIn(
    ["String", "LineComment", "BlockComment", "QuotedIdentifier"],
    (context) => complete(context, tables()),
  );
}

async function complete(
  { state, pos, explicit }: CompletionContext,
  tables: readonly Table[],
): Promise<CompletionResult | null> {
  const before = state.sliceDoc(Math.max(0, pos - LOOK_BEHIND), pos);
  const path = PATH.exec(before)![0], word = WORD.exec(before)![0];
  if (path === "" && !explicit) return null;
  const names = tables.map(({ name, kind }) => (
    { label: spellTable(name), detail: kind, type: "class" }
  ));
  if (BEFORE_TABLE.test(before.slice(0, before.length - path.length))) {
    const calls = path.length > 1 ? await functionOptions() : [];
    const first = names.map((name) => ({ ...name, boost: 50 }));
    return { from: pos - path.length, options: [...first, ...calls] };
  }
  const columns = columnsIn(state.doc.toString(), tables);
  const options = path === word
    ? [...columns, ...names, ...await functionOptions(), ...WORDS]
    : columns;
  return { from: pos - word.length, options };
}

/** Those of the tables that the SQL names, or of all while it names none. */
function columnsIn(sql: string, tables: readonly Table[]): Completion[] {
  const words = new Set(tokensOf(sql).map(({ text }) => text.toLowerCase()));
  const named = tables.filter(({ name }) =>
    words.has(name.slice(name.indexOf(".") + 1).toLowerCase())
  );
  return (named.length > 0 ? named : tables).flatMap(({ columns }) =>
    columns.map(({ name, type }) => (
      { label: spellName(name), detail: type, type: "property", boost: 50 }
    ))
  );
}

async function functionOptions(): Promise<Completion[]> {
  functions ??= await request<FunctionHelp[]>("console/functions.json")
    .then((help) => help.map(functionOption), () => undefined);
  return functions ?? [];
}

function functionOption(help: FunctionHelp): Completion {
  const label = help.name.toLowerCase();
  const info = (): HTMLElement =>
    h(
      "div",
      {},
      ...help.usages.map((usage) => h("code", {}, usage)),
      h("p", {}, help.description.replaceAll("`", "")),
    );
  return { label, apply: `${label}(`, type: "function", info };
}
