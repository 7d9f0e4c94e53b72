import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { assert } from "../support/assert.ts";
import { imported } from "./support.ts";

const HEADER = "track_id,city,km,t";
const BODY = "1,Köln,1234.5,2024-03-04 07:24:00\n2,Graz,,2024-03-25 17:00:00\n";
const CLEAN = `${HEADER}\n${BODY}`;
const SHAPE = "track_id i64, city str, km f64, t ts";
const ROWS = [
  [1, "Köln", 1234.5, "2024-03-04T07:24:00Z"],
  [2, "Graz", null, "2024-03-25T17:00:00Z"],
];
const OBJECTS = ROWS.map(([track_id, city, km, t]) => ({
  track_id,
  city,
  km,
  t,
}));

const using = (mark) => CLEAN.replaceAll(",", mark);
const utf16 = (text) => Buffer.from(text, "utf16le");
const times = (first, second) =>
  using(";").replace("2024-03-04 07:24:00", first).replace(
    "2024-03-25 17:00:00",
    second,
  );

const FORMS = {
  "clean": CLEAN,
  "byte-order mark": `\ufeff${CLEAN}`,
  "UTF-16": utf16(`\ufeff${using("\t")}`),
  "UTF-16, big-endian and unmarked": utf16(CLEAN).swap16(),
  "Windows code page": Buffer.from(CLEAN, "latin1"),
  "gzip of two members": Buffer.concat([
    gzipSync(`${HEADER}\n`),
    gzipSync(BODY),
  ]),
  "CRLF": CLEAN.replaceAll("\n", "\r\n"),
  "CR, and none at the end": CLEAN.trim().replaceAll("\n", "\r"),
  "semicolons": using(";"),
  "tabs": using("\t"),
  "bars": using("|"),
  "sep line": `sep=~\n${using("~")}`,
  "title": `Trips, 2024\n\n${CLEAN}`,
  "padded title": `Trips,,,\n,,,\n${CLEAN}`,
  "details": `Device,A7\nExported,2024-04-01\nBy,me\nRows,2\n${CLEAN}`,
  "group names": `Trip,,Measured,\n${CLEAN}`,
  "comments": `# by "logger, v2\n${HEADER}\n# start\n${BODY}# end, really\n`,
  "header as a comment": `# logger\n# ${CLEAN}`,
  "units": `${HEADER}\n,,[km],UTC\n${BODY}`,
  "title and units": `Trips\n${HEADER}\n-,-,km,s\n${BODY}`,
  "blank rows": `\n${HEADER}\n\n${BODY.replace("\n", "\n,,,\n  \n")}\n\n`,
  "trailing separators": CLEAN.replaceAll("\n", ",,\n"),
  "trailing separators in rows": `${HEADER}\n${BODY.replaceAll("\n", ",\n")}`,
  "spaces": using(" , "),
  "all quoted": CLEAN.replace(/([^,\n]*)([,\n])/g, '"$1"$2'),
  "single quotes": CLEAN.replace(/([^,\n]*)([,\n])/g, "'$1'$2"),
  "decimal comma": using(";").replace("1234.5", "1234,5"),
  "thousands points": using(";").replace("1234.5", "1.234,5"),
  "thousands spaces": using(";").replace("1234.5", "1\u202f234,5"),
  "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
  "exponent": CLEAN.replace("1234.5", "1.2345E+03"),
  "NA": CLEAN.replace(",,", ",NA,"),
  "NULL": CLEAN.replace(",,", ",NULL,"),
  "day first": times("04/03/2024 07:24", "25/03/2024 17:00"),
  "month first": times("3/4/24 7:24 AM", "3/25/24 5:00:00 PM"),
  "dots": times("04.03.2024 07:24", "25.3.2024 17:00"),
  "year first": times("2024/03/04 07:24", "20240325T170000Z"),
  "month names": times("4 Mar 2024 07:24", "March 25, 2024 5:00 pm"),
  "mail and log dates": times(
    "Mon, 04 Mar 2024 07:24:00 GMT",
    "25/Mar/2024:18:00:00 +0100",
  ),
  "offsets": times("2024-03-04T08:24:00.000+01:00", "2024-03-25 12:00:00-05"),
  "epoch seconds": times("1709537040", "1711386000"),
  "epoch milliseconds": times("1709537040000", "1711386000000"),
  "JSON": JSON.stringify(OBJECTS, null, 2),
  "NDJSON": OBJECTS.map((object) => `${JSON.stringify(object)}\r\n`).join(""),
};

for (const [name, file] of Object.entries(FORMS)) {
  Deno.test(`a file with this form gives the clean table: ${name}`, async () => {
    for (const into of [undefined, SHAPE]) {
      const { shape, rows } = await imported(file, { into });
      assert.deepEqual([shape, rows], [SHAPE, ROWS]);
    }
  });
}

Deno.test("names match in any case, order and spacing", async () => {
  const into = "track_id i32, note str DEFAULT 'none', km f32";
  const { rows } = await imported(" KM ,Track  Id\n1.5,7\n", { into });
  assert.deepEqual(rows, [[7, "none", 1.5]]);
});

Deno.test("what is ambiguous names the flag that settles it", async () => {
  const croatian = Buffer.from("a\n\xc8akovec\n", "latin1");
  for (
    const [file, message, options, rows] of [
      ["d\n03/04/2024\n", /line 2.*"03\/04\/2024".*--date-order/, {
        dateOrder: "mdy",
      }, [["2024-03-04T00:00:00Z"]]],
      ["d\n24-03-25\n", /--date-order/, { dateOrder: "ymd" }, [[
        "2024-03-25T00:00:00Z",
      ]]],
      ["a;b\n1.234;x\n", /"1.234".*--decimal/, { decimal: "," }, [[1234, "x"]]],
      ['a,b\n"1,234",x\n', /"1,234".*--decimal/, { decimal: "," }, [[
        1.234,
        "x",
      ]]],
      [croatian, /line 2.*--encoding.*"Čakovec"/, { encoding: "cp1250" }, [[
        "Čakovec",
      ]]],
      ["a|b;c\nx|y;z\n", /--separator/, { separator: "|" }, [["x", "y;z"]]],
      ["land,2020,2021\nHR,1,2\n", /--header 1/, { header: 1 }, [["HR", 1, 2]]],
      ["a,b\nx,1\ny,2\nTotal,3\n", /line 4.*--totals/, { totals: "skip" }, [[
        "x",
        1,
      ], ["y", 2]]],
      ['a\n"x\\"y"\n', /--escape/, { escape: "\\" }, [['x"y']]],
      ['a\n"x\n', /never closed.*--quote/, { quote: "none" }, [['"x']]],
      ["a\n1,5\n2,5\n", /--separator/, { separator: ";" }, [[1.5], [2.5]]],
    ]
  ) {
    await assert.rejects(imported(file), { code: "invalid_input", message });
    assert.deepEqual((await imported(file, options)).rows, rows);
  }
  const into = "t ts";
  await assert.rejects(imported("t\n45355.5\n", { into }), /--epoch/);
  const { rows } = await imported("t\n45355.5\n", { into, epoch: "excel" });
  assert.deepEqual(rows, [["2024-03-04T12:00:00Z"]]);
});

Deno.test("each guess gives way to its flag", async () => {
  for (
    const [file, options, rows] of [
      ["t\n2024-07-01 12:00:00\n1.7.2024 12:00\n2024-07-01T12:00:00Z\n", {
        timezone: "Europe/Zagreb",
      }, [["2024-07-01T10:00:00Z"], ["2024-07-01T10:00:00Z"], [
        "2024-07-01T12:00:00Z",
      ]]],
      ['a,b\nNA,-999\n"NA",1\n', { null: ["NA", "-999"] }, [[null, null], [
        "NA",
        1,
      ]]],
      ["a,b\n1,4.50\n", { type: { "*": "text", A: "f32" } }, [[1, "4.50"]]],
      ["t\n1709537040\n", { type: { t: "i64" } }, [[1709537040]]],
      ["t\n1500\n", { epoch: "ms" }, [["1970-01-01T00:00:01.5Z"]]],
      ["a,b\nx,y\n", { header: "none" }, [["a", "b"], ["x", "y"]]],
      ['"title\na,b\nx,y\n1,2\n', { header: 2, dataLine: 4 }, [[1, 2]]],
      ["a,b\n%1,2\n3,4\n", { comment: "%" }, [[3, 4]]],
      ["a,b\n x ,1\n,\n", { keepSpaces: true, keepEmptyRows: true }, [[
        " x ",
        1,
      ], [null, null]]],
      ["a,b\n1,2\n", { into: "a i8", ignoreUnknown: true }, [[1]]],
    ]
  ) assert.deepEqual((await imported(file, options)).rows, rows);
  await assert.rejects(imported("a\n1", { dateorder: "dmy" }), /"date-order"/);
  await assert.rejects(
    imported("a\n1", { type: { b: "str" } }),
    /not a column/,
  );
});

Deno.test("values keep all that they say", async () => {
  for (
    const [file, shape, rows] of [
      ['a,b\n007,"4.50"\n12,"3.00"\n', "a str, b str", [["007", "4.50"], [
        "12",
        "3.00",
      ]]],
      ["a\n10.100.200.100\n", "a str", [["10.100.200.100"]]],
      ["a\n4.50\nx\n", "a str", [["4.50"], ["x"]]],
      ['{"a":4.50,"b":"1"}\n{"a":"x"}', "a str, b str", [["4.50", "1"], [
        "x",
        null,
      ]]],
      ["a,b\n9007199254740993,18446744073709551615\n", "a i64, b u64", [[
        2n ** 53n + 1n,
        2n ** 64n - 1n,
      ]]],
      ['[{"a":-9007199254740993}]', "a i64", [[-(2n ** 53n) - 1n]]],
      ["a\n9007199254740993\n0.5\n", "a str", [["9007199254740993"], ["0.5"]]],
      ['a,b\n"x\r\n""y""",5" pipe\n', "a str, b str", [[
        'x\r\n"y"',
        '5" pipe',
      ]]],
      ['a,b\nNA,""\nDE,\n', "a str, b str", [["NA", ""], ["DE", null]]],
      ["a,b\n1.2.10,#1\n1.3.11,x\n", "a str, b str", [["1.2.10", "#1"], [
        "1.3.11",
        "x",
      ]]],
      ["a;b\n1.234;(2,5)\n", "a i64, b f64", [[1234, -2.5]]],
      ['{"a":NaN,"b":{"c": [1, " "]}}', "a str, b str", [[
        "NaN",
        '{"c":[1," "]}',
      ]]],
      ["1,TRUE\n2,false\n", "column1 i64, column2 bool", [[1, true], [
        2,
        false,
      ]]],
      [",a,A\n0,1,2\n", "column1 i64, a i64, A_2 i64", [[0, 1, 2]]],
      ["a,b\nx,1\n\ny,unknown\nz,2\n", "a str, b str", [["x", "1"], [
        "y",
        "unknown",
      ], ["z", "2"]]],
      ["Device,A7\nOn,2024-01-01\n\na,b\n1,2\n", "a i64, b i64", [[1, 2]]],
    ]
  ) {
    const table = await imported(file);
    assert.deepEqual([table.shape, table.rows], [shape, rows]);
  }
});

Deno.test("a code page is taken only when it is beyond doubt", async () => {
  const encode = (text, encoding) => {
    const all = new TextDecoder(encoding).decode(
      Uint8Array.from({ length: 256 }, (_, i) => i),
    );
    return Uint8Array.from(text, (character) => all.indexOf(character));
  };
  const samples = {
    "windows-1251": [
      "Это не просто поездка",
      "машина стоит на парковке",
      "водитель проехал по новой дороге",
      "после остановки они вернулись",
    ],
    "windows-1250": ["Čakovec", "Križevci", "Đakovo", "Łódź", "Plzeň"],
    "windows-1252": ["Genève", "São Paulo", "La Coruña", "Tromsø", "Nîmes"],
    "windows-1253": ["Αθήνα", "Θεσσαλονίκη", "Πάτρα"],
    "windows-1254": ["İstanbul", "Eskişehir", "Muğla"],
    "windows-1257": ["Rīga", "Šiauliai", "Panevėžys"],
  };
  const told = [];
  for (const [encoding, words] of Object.entries(samples)) {
    const rows = Array.from(
      { length: 60 },
      (_, i) => [words[i % words.length]],
    );
    const table = await imported(encode(`a\n${rows.join("\n")}`, encoding))
      .catch((error) => assert.match(error.message, /--encoding/));
    if (!table) continue;
    assert.deepEqual(table.rows, rows);
    told.push(encoding);
  }
  assert.ok(told.includes("windows-1251"));
  const mixed = Buffer.concat([
    Buffer.from("a\nKöln\n"),
    Buffer.from("Köln", "latin1"),
  ]);
  await assert.rejects(imported(mixed), { line: 3, message: /UTF-8/ });
});
