// Where a column's value comes from, as `input.columns` spells it.

/** Fields by name, and array elements by index. */
export type Steps = readonly (string | number)[];

export type Field =
  | { readonly from: "payload"; readonly steps: Steps }
  | { readonly from: "topic"; readonly level?: number }
  | { readonly from: "arrival" };

export const FIELD_FORMS =
  'write "name", "gps.lat", "values[0]", \'["odd.name"]\', "$topic[1]", ' +
  '"$topic", "$payload" or "$arrival"';

const STEP = /\.([^.[\]]+)|\[(\d{1,9})\]|\["([^"]*)"\]/gy;

/** `undefined` if the text has none of the forms. */
export function parseField(text: string): Field | undefined {
  if (text === "$arrival") return { from: "arrival" };
  if (text === "$payload") return { from: "payload", steps: [] };
  if (text === "$topic") return { from: "topic" };
  const level = /^\$topic\[(\d{1,5})\]$/.exec(text)?.[1];
  if (level) return { from: "topic", level: Number(level) };
  if (text.startsWith("$")) return undefined;

  const path = text.startsWith("[") ? text : `.${text}`;
  const matches = [...path.matchAll(STEP)];
  if (matches.map(([whole]) => whole).join("") !== path) return undefined;
  const steps = matches.map(([, name, index, quoted]) =>
    name ?? quoted ?? Number(index)
  );
  return { from: "payload", steps };
}
