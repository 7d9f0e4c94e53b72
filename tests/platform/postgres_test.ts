import * as fc from "fast-check";
import { open } from "../../mod.ts";
import { decodeKey, encodeKey } from "../../src/platform/postgres_key.ts";
import { msql, start } from "../cli/process.ts";
import { assert } from "../support/assert.ts";
import { PASSWORD } from "../support/postgres.ts";
import { waitFor } from "../support/wait.ts";
import { startProxy } from "./postgres_proxy.ts";
import { refuses, testOnPostgres as test, withKv } from "./support.ts";

const set = (...key) => ({ key, value: new Uint8Array([1]) });
const times = (length, make) => Array.from({ length }, (_, i) => make(i));

Deno.test("keys come back from their bytes, which sort as in Deno KV", () => {
  const text = fc.string({
    unit: fc.constantFrom(..."\0\x01a\xff\ufeff\uffff😀"),
    maxLength: 3,
  });
  const key = fc.array(fc.oneof(text, fc.double({ noNaN: true })), {
    minLength: 1,
    maxLength: 3,
  });
  const sortAlike = (keys) =>
    withKv(":memory:", async (kv) => {
      await kv.commit([], keys.map((key) => set(...key)));
      const expected = await kv.range([], { limit: 100 });
      const sorted = new Set(keys.map((key) => encodeKey(key).toString("hex")));
      assert.deepEqual(
        [...sorted].sort().map((hex) => decodeKey(Uint8Array.fromHex(hex))),
        expected.map(({ key }) => key),
      );
    });
  const keys = fc.array(key, { minLength: 30, maxLength: 60 });
  return fc.assert(fc.asyncProperty(keys, sortAlike), { seed: 1, numRuns: 50 });
});

Deno.test("the gateway holds no PostgreSQL code, and mod.ts loads it late", async () => {
  const modulesOf = async (file) => {
    const { stdout } = await new Deno.Command(Deno.execPath(), {
      args: ["info", "--json", file],
      cwd: new URL("../../", import.meta.url),
    }).output();
    return JSON.parse(new TextDecoder().decode(stdout)).modules;
  };
  const isPostgres = ({ specifier }) => /postgres[^/]*$/.test(specifier);
  for (const file of ["gateway/main.ts", "gateway/mod.ts"]) {
    const modules = await modulesOf(file);
    assert.ok(modules.some(({ specifier }) => /deno_kv/.test(specifier)));
    assert.deepEqual(modules.filter(isPostgres), []);
  }
  const ways = (await modulesOf("mod.ts")).filter((each) => !isPostgres(each))
    .flatMap(({ dependencies = [] }) => dependencies.filter(isPostgres));
  assert.deepEqual(ways.map(({ isDynamic }) => isDynamic), [true]);
});

test("--db and MSQL_DB take a URL, and print only the answer", async (url) => {
  const create = "CREATE TABLE st.t (n i32); INSERT INTO st.t VALUES (7)";
  const created = await msql(["query", "--db", url, create]);
  assert.equal(created.code, 0, created.stderr);
  const env = { MSQL_DB: url.replace("postgres:", "postgresql:") };
  assert.deepEqual(
    await msql(["query", "--format", "csv", "SELECT n FROM st.t"], { env }),
    { code: 0, stdout: "n\n7\n", stderr: "" },
  );
  const { code, stderr } = await start("edge/main.ts", [], {
    env: { MSQL_DB: `${url}_typo`, MSQL_HOST: "127.0.0.1", PORT: "0" },
  }).ended;
  assert.equal(code, 1);
  assert.match(stderr, /^error: .*_typo" does not exist\n {2}hint: .*\n$/);
});

test("instances that start at once all find one table", async (url, server) => {
  for (let round = 0; round < 3; round++) {
    await Promise.all(
      times(8, (i) => withKv(url, (kv) => kv.commit([], [set("p", i)]))),
    );
    const found = await withKv(url, (kv) => kv.range([], { limit: 100 }));
    assert.equal(found.length, 8);
    await server.run("DROP TABLE msql_kv", url);
  }
});

test(
  "a role that cannot create works once the table is there",
  async (url, server) => {
    await server.run(
      `CREATE ROLE app LOGIN PASSWORD '${PASSWORD}';
     REVOKE CREATE ON SCHEMA public FROM PUBLIC`,
      url,
    );
    const asApp = url.replace("//msql:", "//app:");
    await refuses(open(asApp), "storage_failure", /permission denied.*CREATE/);
    await (await open(url)).close();
    await server.run("GRANT SELECT ON msql_kv TO app", url);
    await using db = await open(asApp);
    const create = "CREATE TABLE st.t (n i32)";
    await refuses(db.query(create), "storage_failure", /permission denied/);
    await server.run("GRANT INSERT, UPDATE, DELETE ON msql_kv TO app", url);
    await db.query(`${create}; INSERT INTO st.t VALUES (1)`);
    assert.deepEqual((await db.query("SELECT n FROM st.t")).rows, [[1]]);
  },
);

test("each schema holds a database of its own", async (url, server) => {
  await server.run("CREATE SCHEMA other", url);
  await withKv(`${url}?search_path=other`, (kv) => kv.commit([], [set("a")]));
  assert.deepEqual(await withKv(url, (kv) => kv.getMany([["a"]])), [null]);
});

test(
  "a newer format and a stranger's table are refused",
  async (url, server) => {
    await withKv(url, (kv) => kv.commit([], [set("a")]));
    const change = (text) => server.run(text, url);
    await change(String.raw`UPDATE msql_kv SET value = '\x02'`);
    await refuses(open(url), "unsupported_format", /format 2.*upgrade/);
    await change(String.raw`DELETE FROM msql_kv WHERE key = '\xff'`);
    await refuses(open(url), "unsupported_format", /not made by msql/);
    await change("DROP TABLE msql_kv; CREATE TABLE msql_kv (note text)");
    await refuses(open(url), "unsupported_format", /not made by msql/);
  },
);

test("each call is one round trip, and closing leaves no socket", async (url) => {
  await using proxy = await startProxy(url);
  await withKv(proxy.url, async (kv) => {
    const calls = async () => {
      await kv.commit([{ key: ["b"], version: null }], [set("a")]);
      await kv.getMany([["a"], ["b"]]);
      await kv.range(["a"], { limit: 10 });
    };
    await calls();
    proxy.roundTrips = 0;
    await calls();
    assert.equal(proxy.roundTrips, 3);
  });
  await waitFor("the sockets to close", () => proxy.openSockets() === 0);
});

for (const level of ["read committed", "repeatable read", "serializable"]) {
  test(`racing counters are exact where the default is ${level}`, (url) =>
    withKv(`${url}?default_transaction_isolation=${level}`, async (kv) => {
      const key = ["count"];
      await Promise.all(times(5, async () => {
        for (let done = 0; done < 20;) {
          const [entry] = await kv.getMany([key]);
          const value = new Uint8Array([(entry?.value[0] ?? 0) + 1]);
          const checks = [{ key, version: entry?.version ?? null }];
          if (await kv.commit(checks, [{ key, value }])) done++;
        }
      }));
      assert.equal((await kv.getMany([key]))[0].value[0], 100);
    }));
}
