import { openDenoKv } from "../../src/platform/deno_kv.ts";
import { CLUSTER_CAPACITY } from "../../src/storage/cluster.ts";
import { GROUP_CAPACITY } from "../../src/storage/row_group.ts";
import { RowSet } from "../../src/storage/row_set.ts";
import { Store } from "../../src/storage/store.ts";
import { MsqlError } from "../../src/types/error.ts";
import { valueAt, vectorOf } from "../../src/types/vector.ts";
import { assert } from "../support/assert.ts";

/** Longer than any grace time. */
export const HOURS = 2 * 3_600_000;

/** Lets a few thousand rows make clusters and deep manifests, for one test file. */
export function shrinkGroups(rows) {
  GROUP_CAPACITY.rows = rows;
  CLUSTER_CAPACITY.rows = 8 * rows;
}

/** A port that logs its calls, and passes each through `intercept` if set. */
export function spyOn(kv) {
  const spy = { calls: [], intercept: null, close: () => kv.close() };
  for (const method of ["getMany", "range", "commit"]) {
    spy[method] = (...args) => {
      const call = { method, args };
      spy.calls.push(call);
      const run = () => kv[method](...args);
      return spy.intercept ? spy.intercept(call, run) : run();
    };
  }
  spy.during = async (work) => {
    spy.calls = [];
    await work();
    return spy.calls;
  };
  return spy;
}

export function bytesWritten(calls) {
  return calls.filter(({ method }) => method === "commit")
    .flatMap(({ args }) => args[1])
    .reduce((sum, { value }) => sum + (value?.length ?? 0), 0);
}

/** One Deno KV, on which each `open` stands for another process. */
export async function sharedKv(location = ":memory:") {
  const raw = await Deno.openKv(location);
  const stores = [];
  const clock = { now: Date.UTC(2030, 0) };
  return {
    raw,
    clock,
    async open(options) {
      const kv = spyOn(await openDenoKv(raw));
      const store = await Store.open(kv, { now: () => clock.now, ...options });
      stores.push(store);
      return store;
    },
    entries: (...prefix) =>
      Array.fromAsync(raw.list({ prefix }, { batchSize: 1000 })),
    async [Symbol.asyncDispose]() {
      for (const store of stores) await store.close();
      raw.close();
    },
  };
}

export function definitionOf(name, types) {
  const columns = Object.entries(types)
    .map(([name, type]) => ({ name, type, nullable: true }));
  return { namespace: "main", name, columns };
}

export async function create(store, name, types, options = {}) {
  const transaction = store.begin();
  const definition = { ...definitionOf(name, types), ...options };
  const table = transaction.createTable(definition);
  await transaction.commit();
  return table;
}

export function batchOf(table, rows) {
  const vectors = table.columns.map(({ type }, column) =>
    vectorOf(type, rows.map((row) => row[column]))
  );
  return { length: rows.length, vectors };
}

export async function insert(store, table, rows) {
  const transaction = store.begin();
  await transaction.append(table, batchOf(table, rows));
  return await transaction.commit();
}

/** Replaces each row that `change` gives rows for. Resolves to the commit's version. */
export async function replace(store, table, change) {
  using snapshot = await store.snapshot([table]);
  const seen = snapshot.table(table), { length } = table.columns;
  const columns = [...table.columns.keys(), length];
  const numbered = { columns: [...table.columns, { type: "i64" }] };
  const deleted = new RowSet(), added = [];
  for (const row of rowsIn(numbered, await drain(seen.scan({ columns })))) {
    const number = row.pop(), replacements = change(row);
    if (replacements) deleted.add(number);
    added.push(...replacements ?? []);
  }
  const transaction = store.begin();
  transaction.deleteRows(table, seen, deleted);
  await transaction.append(table, batchOf(table, added));
  return await transaction.commit();
}

export async function drain(scan) {
  const batches = [];
  for (const item of scan) {
    if (item instanceof Promise) await item;
    else batches.push(item);
  }
  return batches;
}

export function rowsIn(table, batches, columns = [...table.columns.keys()]) {
  return batches.flatMap(({ length, vectors }) =>
    rowsOf(
      length,
      (row) =>
        columns.map((column, i) =>
          valueAt(table.columns[column].type, vectors[i], row)
        ),
    )
  );
}

export async function scan(store, table, request = {}) {
  using snapshot = await store.snapshot([table]);
  const columns = [...table.columns.keys()];
  return await drain(snapshot.table(table).scan({ columns, ...request }));
}

export async function read(store, table, request = {}) {
  return rowsIn(table, await scan(store, table, request), request.columns);
}

export function rowsOf(length, make) {
  return Array.from({ length }, (_, row) => make(row));
}

/** A seeded generator of numbers from 0 up to 1. */
export function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b9) || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/** The stored pieces, blobs and markers that no table's head leads to. */
export async function garbageIn(shared) {
  const parse = (bytes) =>
    JSON.parse(new TextDecoder().decode(bytes.subarray(5)));
  const left = new Map(
    (await shared.entries("msql"))
      .filter(({ key }) => !["catalog", "head"].includes(key[1]))
      .filter(({ key }) => !["receipt", "lease"].includes(key[2]))
      .map(({ key, value }) => [key.slice(1).join(" "), value]),
  );
  const take = (...key) => {
    const value = left.get(key.join(" "));
    if (!left.delete(key.join(" "))) throw new Error(`${key} is missing`);
    return value;
  };
  const visit = (id, { blob, chunks }) => {
    const parts = rowsOf(
      blob.parts,
      (part) => take("blob", id, blob.stage, blob.index, part),
    );
    if (chunks) return;
    const page = parse(Uint8Array.from(parts.flatMap((part) => [...part])));
    for (const node of page.nodes) visit(id, node);
  };
  for (const { key: [, , id], value } of await shared.entries("msql", "head")) {
    const head = parse(value);
    if (head.manifest) visit(id, { blob: head.manifest });
    if (head.dead) visit(id, { blob: head.dead, chunks: {} });
    for (const { key } of await shared.entries("msql", "tail", id)) {
      if (key[3] < head.tailFrom) continue;
      const piece = take("tail", id, key[3]);
      const named = () => parse(piece.subarray(1));
      if (piece[5] === 1) visit(id, named());
      if (piece[5] === 3) visit(id, { blob: named(), chunks: {} });
    }
  }
  return [...left.keys()];
}

/** Far quicker than `deepEqual` on long lists. */
export function assertSameRows(actual, expected) {
  assert.equal(actual.length, expected.length);
  const at = expected.findIndex((row, i) =>
    row.some((value, column) => value !== actual[i][column])
  );
  if (at >= 0) assert.deepEqual(actual[at], expected[at]);
}

export const linkDown = () =>
  new MsqlError("storage_failure", "the link is down");

/** Fails a commit in each way that a network can, though never twice running. */
export function unreliable(random) {
  let hasJustFailed = false;
  let delayed = null;
  return async ({ method }, run) => {
    if (method !== "commit") return await run();
    if (delayed) await delayed();
    delayed = null;
    hasJustFailed = !hasJustFailed && random() < 0.1;
    if (!hasJustFailed) return await run();
    const fault = Math.floor(random() * 4);
    if (fault === 0) delayed = run;
    else if (fault > 1) await run();
    if (fault === 3) return await run();
    throw linkDown();
  };
}
