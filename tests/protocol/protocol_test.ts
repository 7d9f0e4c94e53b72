import {
  checkReportColumns,
  decodeReport,
  encodeReport,
} from "../../src/protocol/report.ts";
import { parseReportTopic, reportTopic } from "../../src/protocol/topics.ts";
import { assert } from "../support/assert.ts";

const HEAD = {
  gateway: "g1",
  report: "r",
  stream: "s",
  seq: 1,
  start: "2026-01-01T00:00:00Z",
  end: "2026-01-01T00:01:00Z",
  columns: [{ name: "n", type: "i64" }],
};

Deno.test("a report is one JSON object with the documented fields", () => {
  const payload = encodeReport(HEAD, ["[1]", "[null]"]);
  const rows = [[1], [null]];
  assert.deepEqual(JSON.parse(new TextDecoder().decode(payload)), {
    ...HEAD,
    rows,
  });
  assert.deepEqual(decodeReport(payload).rows, rows);
});

Deno.test("a malformed report is refused with the field at fault", () => {
  const column = (name, type = "i64") => ({ name, type });
  for (
    const [change, message] of [
      [{ seq: 0 }, /"seq" cannot be "0"/],
      [{ seq: 1.5 }, /"seq"/],
      [{ stream: undefined }, /has no "stream"/],
      [{ rows: [1] }, /"rows.0"/],
      [{ version: 2 }, /"version" cannot be "2"/],
      [{ columns: [column("n", "money")] }, /"columns.0.type".*money/],
      [{ columns: [column("a"), column("A")] }, /two columns are named "A"/],
      [{ columns: [column("Gateway")] }, /its own column "gateway"/],
      [{ columns: [column("")] }, /"columns.0.name"/],
    ]
  ) {
    const text = JSON.stringify({ ...HEAD, rows: [], ...change });
    assert.throws(() => decodeReport(new TextEncoder().encode(text)), message);
  }
});

Deno.test("a topic gives back its gateway and report, or nothing", () => {
  const address = { gateway: "šleper-1", report: "per_minute" };
  const topic = reportTopic("acme/msql", address);
  assert.equal(topic, "acme/msql/šleper-1/report/per_minute");
  assert.deepEqual(parseReportTopic("acme/msql", topic), address);
  for (
    const other of [
      "msql//report/r",
      "msql/all/report/r",
      "msql/g/report/a b",
      "msql/g/report/r/more",
      "msql/g/status/r",
      "mqtt/g/report/r",
    ]
  ) assert.equal(parseReportTopic("msql", other), undefined, other);
});

Deno.test("a report's columns leave room for the collector's", () => {
  const columns = (length) =>
    Array.from({ length }, (_, i) => ({ name: `c${i}`, type: "i32" }));
  checkReportColumns(columns(997));
  assert.throws(() => checkReportColumns(columns(998)), /the limit is 997/);
});
