import { openDenoKv } from "../../src/platform/deno_kv.ts";
import { Store } from "../../src/storage/store.ts";
import { valueAt, vectorOf } from "../../src/types/vector.ts";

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
  return {
    raw,
    async open(options) {
      const store = await Store.open(spyOn(await openDenoKv(raw)), options);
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

export async function create(store, name, types) {
  const transaction = store.begin();
  const table = transaction.createTable(definitionOf(name, types));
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
  const snapshot = await store.snapshot([table]);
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
      .filter(({ key }) => !["catalog", "head", "receipt"].includes(key[1]))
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
    for (const { key } of await shared.entries("msql", "tail", id)) {
      if (key[3] < head.tailFrom) continue;
      const piece = take("tail", id, key[3]);
      if (piece[5] === 1) visit(id, parse(piece.subarray(3)));
    }
  }
  return [...left.keys()];
}
