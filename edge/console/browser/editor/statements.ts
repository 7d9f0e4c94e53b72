// What the console needs to know of SQL, by the engine's own lexer.
import { readToken, type Token } from "../../../../src/sql/lexer.ts";
import { spellPath } from "../../../../src/sql/spelling.ts";

const WRITES = /^(alter|create|delete|drop|insert|update|vacuum)$/;

/** The tokens up to the first fault. */
export function* tokensOf(sql: string): Generator<Token> {
  try {
    let token = readToken(sql, 0);
    for (; token.kind !== "end"; token = readToken(sql, token.end)) yield token;
  } catch {
    // The endpoint will say what is wrong.
  }
}

/** Whether it is safe to run again and again. */
export function onlyReads(sql: string): boolean {
  return !tokensOf(sql).some(({ key }) => WRITES.test(key));
}

/** `ns.table`, with quotes where SQL needs them. */
export function spellTable(name: string): string {
  if (name.startsWith('"') || name.endsWith('"')) return name;
  const dot = name.indexOf(".");
  const path = dot < 0 ? [name] : [name.slice(0, dot), name.slice(dot + 1)];
  return spellPath(path[0] === "main" && dot > 0 ? path.slice(1) : path);
}
