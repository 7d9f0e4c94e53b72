// The JSON bodies of the routes.
import * as v from "valibot";
import { parseJson } from "../src/formats/parse_json.ts";
import { MsqlError, quoted } from "../src/types/error.ts";

export const SQL: v.GenericSchema<unknown, string> = v.string(
  '"sql" must be text',
);

/** An object that has no other fields. */
export function bodyShape<Fields extends v.ObjectEntries>(
  fields: Fields,
): v.GenericSchema<
  unknown,
  v.InferOutput<v.StrictObjectSchema<Fields, undefined>>
> {
  return v.strictObject(
    fields,
    ({ expected, input }) =>
      expected === "never"
        ? `the body has an unknown field ${quoted(String(input))}`
        : `the body must be an object with ${
          expected === "Object" ? quoted(Object.keys(fields)[0]!) : expected
        }`,
  );
}

export function parseBody<Body>(
  shape: v.GenericSchema<unknown, Body>,
  json: unknown,
  hint?: string,
): Body {
  const parsed = v.safeParse(shape, json, { abortEarly: true });
  if (parsed.success) return parsed.output;
  throw new MsqlError("invalid_input", parsed.issues[0].message, { hint });
}

/** Takes plain SQL too. */
export function parseQueryBody<Body>(
  shape: v.GenericSchema<unknown, Body>,
  text: string,
  mediaType: string,
): Body {
  // No statement starts with a brace, and `curl -d` labels JSON as a form.
  const isJson = mediaType === "application/json" || /^\s*\{/.test(text);
  const json = isJson ? parseJson(text) : { sql: text };
  return parseBody(shape, json, 'send {"sql": "...", "params": [...]}');
}
