import { Tokens } from "./tokens.ts";

export function spellPath(path: readonly string[]): string {
  return path.map(spellName).join(".");
}

/** A name as SQL must have it: in quotes, unless it is a word that is free. */
export function spellName(name: string): string {
  const isBare = /^[\p{L}_][\p{L}\p{M}\p{N}_]*$/u.test(name) &&
    new Tokens(name).seesName();
  return isBare ? name : `"${name.replaceAll('"', '""')}"`;
}
