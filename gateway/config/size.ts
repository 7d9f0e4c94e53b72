import * as v from "valibot";

const FORM = /^(\d{1,13}(?:\.\d+)?) ?(?:([KMGT])(i?))?B$/i;
const WRONG = 'must be a size in quotes, such as "256MiB" or "1GB"';

/** A size such as `"256MiB"`, which comes out in bytes. */
export function size(least: string): v.GenericSchema<string, number> {
  return v.pipe(
    v.string(WRONG),
    v.regex(FORM, WRONG),
    v.transform(bytesIn),
    v.minValue(bytesIn(least), `must be at least ${least}`),
  );
}

function bytesIn(text: string): number {
  const [, count, prefix, binary] = FORM.exec(text)!;
  const power = prefix ? "KMGT".indexOf(prefix.toUpperCase()) + 1 : 0;
  return Math.floor(Number(count) * (binary ? 1024 : 1000) ** power);
}
