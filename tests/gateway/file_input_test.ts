import { followFile } from "../../gateway/inputs/file.ts";
import { assert } from "../support/assert.ts";
import { hasMosquitto, startMosquitto } from "../support/mosquitto.ts";
import { waitFor } from "../support/wait.ts";
import {
  configOf,
  listen,
  memoryLog,
  ndjson,
  range,
  startIn,
  tempFolder,
} from "./support.ts";

const readings = (from, to) => ndjson(range(from, to).map((n) => ({ n })));

/** `expect(count)` holds once exactly the readings 0 to count have arrived. */
function test(name, body) {
  Deno.test(name, { ignore: !hasMosquitto }, async () => {
    using folder = tempFolder();
    await using broker = await startMosquitto();
    await using heard = await listen(broker.url);
    const start = (edit = (config) => config) =>
      startIn(folder, edit(configOf(broker.url)));
    const expect = async (count) => {
      const rows = await heard.waitForRows("all", count);
      assert.deepEqual(rows.map(([n]) => n), range(0, count));
    };
    await body({ folder, start, expect, heard });
  });
}

test("a file may come late, and a line in two writes", async (t) => {
  await using gateway = await t.start();
  await gateway.log.waitFor("waiting for the file");
  t.folder.append("in.ndjson", '\ufeff{"n":0}\r\n{"n":');
  await t.expect(1);
  t.folder.append("in.ndjson", '1}\r\n{"N":"2"}');
  await t.expect(3);
  t.folder.append("in.ndjson", '\r\n[{"n":3},{"n":4}]\r\n');
  await t.expect(5);
  assert.deepEqual(gateway.log.all("rejected a reading"), []);
});

test("a bad reading is counted and logged, and the next goes on", async (t) => {
  const lines = [
    '{"n":0}',
    '{"n":"fast"}',
    '{"n" 1}',
    "7",
    '{"note":"no n"}',
    '{"other":1}',
    '[{"n":1,"noet":"x"},{"n":1.5}]',
    `{"n":9,"note":"${"x".repeat(1 << 21)}"}`,
    '{"n":2}\n',
  ];
  t.folder.write("in.ndjson", lines.join("\n"));
  {
    await using gateway = await t.start();
    await t.expect(3);
    const rejects = gateway.log.all("rejected a reading");
    assert.deepEqual(rejects.map(({ line }) => line), [2, 3, 4, 5, 6, 7, 8]);
    assert.equal(rejects[0].source, t.folder.path("in.ndjson"));
    assert.match(rejects[0].reason, /\bn\b.*fast|fast.*\bn\b/);
    assert.match(rejects[1].reason, /at column 6/);
    assert.equal(rejects[5].item, 2);
    const [stray] = gateway.log.all('ignoring the field "noet"');
    assert.equal(stray.hint, 'did you mean "note"?');
  }
  t.folder.append("in.ndjson", "oops\n");
  await using gateway = await t.start();
  assert.equal((await gateway.log.waitFor("rejected a reading")).line, 10);
  await waitFor("the count", () => t.heard.status()?.rejected === 8);
});

test("rotation loses nothing that is still written to the old file", async (t) => {
  t.folder.write("in.ndjson", readings(0, 2));
  await using _gateway = await t.start();
  await t.expect(2);
  t.folder.rename("in.ndjson", "old");
  t.folder.write("in.ndjson", "");
  t.folder.append("old", readings(2, 3));
  await t.expect(3);
  t.folder.append("old", readings(3, 4));
  t.folder.append("in.ndjson", readings(4, 6));
  await t.expect(6);
});

test("a truncated file is read anew, even if it has grown again", async (t) => {
  t.folder.write("in.ndjson", readings(0, 2));
  await using _gateway = await t.start();
  await t.expect(2);
  t.folder.write("in.ndjson", readings(2, 9));
  await t.expect(9);
  t.folder.write("in.ndjson", readings(9, 10));
  await t.expect(10);
});

test("a file that is saved anew with more lines is not read twice", async (t) => {
  t.folder.write("in.ndjson", readings(0, 2));
  await using _gateway = await t.start();
  await t.expect(2);
  t.folder.write("draft", readings(0, 4));
  t.folder.rename("draft", "in.ndjson");
  await t.expect(4);
});

test("files rotated while the gateway was off are read in order", async (t) => {
  t.folder.write("in.ndjson", readings(0, 2));
  {
    await using _gateway = await t.start();
    await t.expect(2);
  }
  t.folder.append("in.ndjson", readings(2, 4));
  t.folder.rename("in.ndjson", "in.ndjson.2");
  t.folder.write("in.ndjson.3", readings(100, 102));
  t.folder.write("in.ndjson.1", readings(4, 6));
  t.folder.write("in.ndjson", readings(6, 8));
  for (const age of [1, 2, 3]) {
    const time = new Date(Date.now() - age * 60_000);
    Deno.utimeSync(t.folder.path(`in.ndjson.${age}`), time, time);
  }
  await using _gateway = await t.start();
  await t.expect(8);
});

test("after copy and truncate, the copy is finished first", async (t) => {
  t.folder.write("in.ndjson", readings(0, 2));
  {
    await using _gateway = await t.start();
    await t.expect(2);
  }
  t.folder.write("in.ndjson.1", readings(0, 4));
  t.folder.write("in.ndjson", readings(4, 9));
  await using _gateway = await t.start();
  await t.expect(9);
});

test("rotated files with the same content each count", async (t) => {
  t.folder.write("in.ndjson", readings(0, 2));
  {
    await using _gateway = await t.start();
    await t.expect(2);
  }
  t.folder.rename("in.ndjson", "in.ndjson.2");
  Deno.utimeSync(t.folder.path("in.ndjson.2"), 1, 1);
  t.folder.write("in.ndjson.1", readings(0, 2));
  t.folder.write("in.ndjson", readings(0, 3));
  await using _gateway = await t.start();
  const rows = await t.heard.waitForRows("all", 7);
  assert.deepEqual(rows.map(([n]) => n), [0, 1, 0, 1, 0, 1, 2]);
});

test("a file that goes by a new path is not read again", async (t) => {
  const names = ["in.ndjson", "moved.ndjson", "in.ndjson"];
  t.folder.write(names[0], "");
  for (const [n, name] of names.entries()) {
    t.folder.rename(names[n - 1] ?? name, name);
    t.folder.append(name, readings(n, n + 1));
    await using _gateway = await t.start((c) => c.replace("in.ndjson", name));
    await t.expect(n + 1);
  }
  t.folder.write("other.ndjson", readings(3, 9));
  await using _gateway = await t.start((c) => c.replace("in.nd", "other.nd"));
  await t.expect(9);
});

Deno.test("a file that grows during every commit is still caught up with", async () => {
  using folder = tempFolder();
  const stop = new AbortController();
  let commits = 0;
  const bookmark = {
    advance(_file, _lines, position) {
      this.position = position;
      if (++commits < 10) folder.append("in.ndjson", readings(0, 1));
    },
  };
  folder.write("in.ndjson", readings(0, 1));
  await followFile(folder.path("in.ndjson"), {
    bookmark,
    log: memoryLog(),
    signal: stop.signal,
    onCaughtUp: () => stop.abort(),
  });
  assert.equal(commits, 2);
});
