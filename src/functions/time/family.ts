// The time functions, and what the manual says of them all.
import type { ScalarFunction } from "../declaration.ts";
import { BUCKETS } from "./buckets.ts";
import { FIELDS } from "./fields.ts";
import { NUMBERS } from "./numbers.ts";
import { PARSING_TIMES } from "./parsing.ts";
import { PATTERN_NOTES } from "./patterns.ts";
import { STEPPING } from "./stepping.ts";
import { UNIT_NAMES } from "./units.ts";

const NOW: ScalarFunction = {
  kind: "scalar",
  name: "NOW",
  total: true,
  description:
    "When the statement began, to the millisecond: one value for all its rows.",
  notes: "`CURRENT_TIMESTAMP`, with no parentheses, means the same.",
  example: ["SELECT NOW() - CURRENT_TIMESTAMP", "0::timeperiod"],
  signatures: [{
    parameters: [],
    returns: "ts",
    implement: ({ now }) => () => now,
  }],
};

export const TIME: readonly ScalarFunction[] = [
  NOW,
  ...BUCKETS,
  ...FIELDS,
  ...STEPPING,
  ...PARSING_TIMES,
  ...NUMBERS,
];

export const TIME_NOTES = `
An instant is a \`ts\` or an \`epoch\`, and lies in the years 1 to 9999; a period is a
\`tp\`. The [arithmetic operators](#arithmetic) work on both, and
\`TO_CHAR\` writes them: \`TO_CHAR(t [, format [, zone]])\`.

### Zones

Functions work in UTC unless they are given a zone: an IANA name such as
\`'Europe/Zagreb'\`, or an offset such as \`'+05:30'\`, which is east of Greenwich.
An instant holds no zone, so results print in UTC; \`TO_CHAR\` shows local time.

As in PostgreSQL, a local time that the clocks showed twice means the later
instant, and one that they skipped has the offset from before the change.

### Units

A unit is ${UNIT_NAMES.map((name) => `\`${name}\``).join(", ")}. Case does not
matter, and plurals and short forms such as \`ms\`, \`min\`, \`h\` and \`mon\` work too.

### Formats
${PATTERN_NOTES}`;
