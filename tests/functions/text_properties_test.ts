// The text functions against plain versions that work on arrays of characters.
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { open } from "../../mod.ts";
import { finderOf } from "../../src/functions/text/finder.ts";
import { assert } from "../support/assert.ts";

const SEED = 20240309;

const sample = (arbitrary, numRuns) =>
  fc.sample(arbitrary, { seed: SEED, numRuns });

const textOf = (characters, maxLength) =>
  fc.string({ unit: fc.constantFrom(...characters), maxLength });
// 😀 and 😁 share their first UTF-16 unit; 😀 and 🈀 their second.
const text = textOf("aab ž😀😁🈀", 8);
const short = textOf("aab ž😀😁🈀", 2);
const count = fc.integer({ min: -9, max: 9 });
const size = fc.nat(12);

/** Runs `sql` over a table of generated rows, whose columns are a, b, c. */
function agrees(sql, arbitraries, expected) {
  Deno.test(`${sql} agrees with its plain version`, async () => {
    const cases = await sample(fc.tuple(...arbitraries), 1500);
    const literal = (value) =>
      typeof value === "string" ? `'${value.replaceAll("'", "''")}'` : value;
    const values = cases.map((row, n) => `(${[n, ...row.map(literal)]})`);
    const names = ["n", ..."abc".slice(0, arbitraries.length)];
    await using db = await open();
    const { rows } = await db.query(
      `SELECT ${sql} FROM (VALUES ${values}) AS t(${names}) ORDER BY n`,
    );
    cases.forEach((row, n) => {
      const args = row.map((v) => typeof v === "string" ? [...v] : v);
      const want = expected(...args);
      const joined = Array.isArray(want) ? want.join("") : want;
      assert.equal(rows[n][0], joined, JSON.stringify(row));
    });
  });
}

const indexOf = (a, position) =>
  position === 0 || Math.abs(position) > a.length
    ? Infinity
    : (position > 0 ? position - 1 : a.length + position);

function position(needle, a, from) {
  for (let i = from; i <= a.length; i++) {
    if (needle.every((one, j) => a[i + j] === one)) return i + 1;
  }
  return 0;
}

function trim(a, b) {
  if (b.includes(a[0])) return trim(a.slice(1), b);
  return b.includes(a.at(-1)) ? trim(a.slice(0, -1), b) : a;
}

const filling = (a, length, fill) =>
  Array.from(
    { length: fill.length && length - a.length },
    (_, i) => fill[i % fill.length],
  );

function like(a, [first, ...rest]) {
  if (first === undefined) return a.length === 0;
  if (first === "\\") {
    return a[0] === rest[0] && like(a.slice(1), rest.slice(1));
  }
  if (first === "%") {
    return [...a, ""].some((_, i) => like(a.slice(i), rest));
  }
  return a.length > 0 && (first === "_" || first === a[0]) &&
    like(a.slice(1), rest);
}

function isJson(a) {
  try {
    JSON.parse(a.join(""));
    return true;
  } catch {
    return false;
  }
}

const utf8 = (a) => Buffer.from(a.join(""));
const lowered = (a) => a.map((one) => one.toLowerCase());

agrees("length(a)", [text], (a) => a.length);
agrees("octet_length(a)", [textOf("a\x7f\x80߿ࠀ\ue000😀", 8)], (a) => {
  return utf8(a).length;
});
agrees("reverse(a)", [text], (a) => a.toReversed());
agrees("left(a, b)", [text, count], (a, n) => a.slice(0, n));
agrees("right(a, b)", [text, count], (a, n) => n === 0 ? [] : a.slice(-n));
agrees("substring(a, b, c)", [text, count, size], (a, from, length) => {
  return a.slice(indexOf(a, from)).slice(0, length);
});
agrees("strpos(a, b)", [text, short], (a, b) => position(b, a, 0));
agrees("position(a, b, c)", [short, text, count], (needle, a, from) => {
  return position(needle, a, indexOf(a, from));
});
agrees("btrim(a, b)", [text, text], trim);
agrees("lpad(a, b, c)", [text, size, short], (a, length, fill) => {
  return [...filling(a, length, fill), ...a].slice(0, length);
});
agrees("rpad(a, b, c)", [text, size, short], (a, length, fill) => {
  return [...a, ...filling(a, length, fill)].slice(0, length);
});
agrees("replace(a, b, c)", [text, short, short], (a, from, to) => {
  if (from.length === 0) return a;
  return a.join("").split(from.join("")).join(to.join(""));
});
agrees(
  "split_part(a, b || 'a', c)",
  [text, textOf("a😀", 1), size],
  (a, b, n) => {
    return a.join("").split(`${b.join("")}a`)[n - 1] ?? "";
  },
);
agrees("translate(a, b, reverse(b))", [text, text], (a, from) => {
  return a.map((one) => from.toReversed()[from.indexOf(one)] ?? one);
});
agrees(
  "strcmp(a, b)",
  [textOf("a\uffff😀", 3), textOf("a\uffff😀", 3)],
  (a, b) => {
    return Buffer.compare(utf8(a), utf8(b));
  },
);
agrees("hex_encode(base64_decode(base64_encode(a::bstr)))", [text], (a) => {
  return utf8(a).toString("hex");
});

const subject = textOf("aaA😀%.\n", 5);
const pattern = textOf(
  ["a", "A", "😀", ".", "%", "%", "%", "_", "_", "\\%"],
  5,
);
agrees("a LIKE b", [subject, pattern], like);
agrees("a SIMILAR TO b", [subject, pattern], like);
agrees("a ILIKE b", [subject, pattern], (a, b) => like(lowered(a), lowered(b)));

// A part between two % that has more than 32 characters spans several words.
const long = (characters, minLength, maxLength) =>
  fc.string({
    unit: fc.constantFrom(...characters),
    minLength,
    maxLength,
    size: "max",
  });
agrees(
  "a LIKE '%' || b || '%'",
  [long("aaaaaaa😀", 30, 90), long([..."_".repeat(20), ..."aaaa😀"], 28, 70)],
  (a, b) => like(a, ["%", ...b, "%"]),
);

const jsonPiece = textOf(
  [
    ...'[]{},:"\\-.e01 \t\v',
    "[]",
    "[1",
    '{"a":',
    '"\\n"',
    '"\\u00e"',
    '"\\u00e9"',
    "null",
  ],
  4,
);
agrees("json_valid(a)", [jsonPiece], isJson);
// One piece in a document that is otherwise sound.
agrees(`json_valid('{"k": [1' || a || ']}')`, [jsonPiece], (a) => {
  return isJson(['{"k": [1', ...a, "]}"]);
});

const regex = textOf(["a", "b+", ".", "😀?", "(a|ž)", "[^a]*", "^", "$"], 3);
agrees("regexp_replace(a, b, '<\\0>', 'g')", [text, regex], (a, b) => {
  return a.join("").replace(new RegExp(b.join(""), "gsu"), "<$&>");
});

Deno.test("a long needle is found where indexOf finds it", async () => {
  const runs = (minLength) =>
    fc.string({
      unit: fc.constantFrom("a".repeat(22), "a".repeat(21) + "b"),
      minLength,
      maxLength: minLength * 2,
    });
  await fc.assert(
    fc.property(runs(3), runs(10), fc.nat(60), (needle, haystack, from) => {
      const found = finderOf(needle)(haystack, from);
      assert.equal(found, haystack.indexOf(needle, from));
    }),
    { seed: SEED, numRuns: 1000 },
  );
});

Deno.test("JSON_VALUE finds every scalar that JSON.parse does", async () => {
  function* leaves(value, path) {
    if (value === null || typeof value !== "object") {
      return yield [path, value === null ? null : String(value)];
    }
    yield [path, null];
    for (const [key, inner] of Object.entries(value)) {
      const step = Array.isArray(value)
        ? `[${key}]`
        : `.${JSON.stringify(key)}`;
      yield* leaves(inner, path + step);
    }
  }
  await using db = await open();
  const documents = await sample(fc.jsonValue(), 200);
  for (const [n, document] of documents.entries()) {
    const json = JSON.stringify(document, null, n % 2);
    for (const [path, want] of leaves(JSON.parse(json), "$")) {
      const { rows } = await db.query("SELECT json_value($1, $2)", [
        json,
        path,
      ]);
      assert.equal(rows[0][0], want, `${path} of ${json}`);
    }
  }
});
