import * as v from "valibot";
import { fromJsonCell, type JsonValue } from "../src/formats/json_cell.ts";
import { TYPES_BY_NAME } from "../src/types/data_type.ts";
import type { Rows } from "../src/types/result.ts";
import { answerParts } from "./answer_parts.ts";
import type { Connection, RunOptions } from "./connection.ts";
import { callEndpoint, failureOf, routeUrl, send } from "./endpoint.ts";

const Head = v.object({
  columns: v.array(v.object({
    name: v.string(),
    type: v.picklist([...TYPES_BY_NAME.values()]),
  })),
});

const Batch = v.object({
  rows: v.optional(v.array(v.custom<unknown[]>(Array.isArray)), []),
});

const Tail = v.object({ stats: v.object({ rowsWritten: v.number() }) });

const QUERY = { route: "v1/query", lesserToken: "MSQL_READ_TOKEN" } as const;

const LONGEST_PROBLEM = 4096;

/** The database of a running endpoint. */
export class RemoteConnection implements Connection {
  readonly #url: URL;

  constructor(private readonly base: string) {
    this.#url = routeUrl(base, QUERY.route);
  }

  async *stream(
    sql: string,
    { params, signal }: RunOptions = {},
  ): AsyncIterable<Rows> {
    const call = { ...QUERY, body: { sql, params }, answer: Head, signal };
    const response = await send(this.#url, call);
    if (!response.ok) {
      const body: unknown = await response.json().catch(() => undefined);
      throw failureOf(response, body, sql);
    }
    let tail = "";
    async function* text(): AsyncIterable<string> {
      const decoder = new TextDecoder();
      for await (const bytes of response.body!) {
        const piece = decoder.decode(bytes, { stream: true });
        tail = tail.slice(-LONGEST_PROBLEM) + piece;
        yield piece;
      }
    }
    try {
      yield* batchesOf(text());
    } catch {
      throw failureOf(response, problemAtEnd(tail), sql);
    }
  }

  async execute(
    sql: string,
    { params, signal }: RunOptions = {},
  ): Promise<number> {
    const call = { ...QUERY, body: { sql, params }, answer: Tail, sql, signal };
    return (await callEndpoint(this.base, call)).stats.rowsWritten;
  }

  async [Symbol.asyncDispose](): Promise<void> {}
}

/** A whole result from the endpoint at `base`. */
export async function queryEndpoint(base: string, sql: string): Promise<Rows> {
  const batches = await Array.fromAsync(new RemoteConnection(base).stream(sql));
  return { ...batches[0]!, rows: batches.flatMap(({ rows }) => rows) };
}

async function* batchesOf(text: AsyncIterable<string>): AsyncIterable<Rows> {
  let columns: Rows["columns"] | undefined;
  for await (const part of answerParts(text)) {
    columns ??= v.parse(Head, part).columns;
    const rows = v.parse(Batch, part).rows.map((row) =>
      columns!.map(({ type }, i) =>
        fromJsonCell(row[i] as JsonValue ?? null, type)
      )
    );
    yield { columns, rows };
  }
}

/** An answer that fails on its way ends in a line `{"error": problem}`. */
function problemAtEnd(text: string): unknown {
  try {
    return JSON.parse(text.trimEnd().split("\n").at(-1)!).error;
  } catch {
    return undefined;
  }
}
