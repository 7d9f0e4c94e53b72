// Verifies one table: beyond the checksums, that its records agree with each other.
import { quoted } from "../../types/error.ts";
import { type Fault, type Found, Walk } from "../backup/walk.ts";
import { sumOf } from "../batches.ts";
import { joinSummaries, summarize, type Summary } from "../bounds.ts";
import { decodeChunk } from "../codec/chunk.ts";
import type { Context } from "../context.ts";
import { labelOf } from "../definition.ts";
import type { Head } from "../head.ts";
import type { Entry } from "../kv.ts";
import { summaryOf } from "../manifest.ts";
import { growthOf } from "../piece.ts";
import { damaged } from "../record.ts";
import type { Table } from "../schema.ts";

export interface TableReport {
  readonly table: Table;
  /** By its head, so with expired rows that are still stored. */
  readonly rows: number | null;
  readonly bytes: number;
  readonly faults: readonly Fault[];
}

export async function checkTable(
  context: Context,
  table: Table,
  entry: Entry | undefined,
): Promise<TableReport> {
  const faults: Fault[] = [];
  const counted = { rowCount: 0, tailPieces: 0, tailBytes: 0 };
  let head: Head | undefined, bytes = 0;
  for await (const found of new Walk(context, table).all(entry)) {
    if (found.kind === "fault") faults.push(found.fault);
    else if (found.kind === "head") head = found.head;
    else if (found.kind === "chunk") faults.push(...checkChunk(table, found));
    else if (found.kind === "dead") counted.rowCount -= found.rows.size;
    else if (found.kind === "stored") {
      bytes += sumOf(found.entries, ({ value }) => value.length);
    } else if (found.kind === "piece") {
      counted.rowCount += growthOf(found.content);
      counted.tailPieces++;
      counted.tailBytes += found.bytes;
    } else if (found.kind === "page") {
      if (found.page) faults.push(...checkPage(table, found));
      else counted.rowCount += sumOf(found.nodes, ({ rows }) => rows);
    }
  }
  if (head && faults.length === 0) {
    for (const [count, unit] of COUNTS) {
      if (head[count] === counted[count]) continue;
      const fault = `it counts ${head[count]} ${unit}, ` +
        `but ${counted[count]} are stored`;
      faults.push({ error: damaged(`the head of ${labelOf(table)}`, fault) });
    }
  }
  return { table, rows: head?.rowCount ?? null, bytes, faults };
}

const COUNTS = [
  ["rowCount", "rows"],
  ["tailPieces", "pieces of tail"],
  ["tailBytes", "bytes of tail"],
] as const;

function* checkChunk(
  table: Table,
  { column, bytes, group, rows }: Found & { kind: "chunk" },
): Generator<Fault> {
  let fault = "its values lie outside their recorded bounds";
  try {
    const actual = summarize(decodeChunk(bytes, column.type, group.rows));
    if (covers(summaryOf(group, column), actual, group.rows)) return;
  } catch {
    fault = "a chunk cannot be decoded";
  }
  const what = `column ${quoted(column.name)} of ${labelOf(table)}`;
  yield { error: damaged(what, fault), rows };
}

function* checkPage(
  table: Table,
  { nodes, page, rows }: Found & { kind: "page" },
): Generator<Fault> {
  const isTrue = page!.rows === sumOf(nodes, ({ rows }) => rows) &&
    nodes.every(({ start, span }) => start + span <= page!.span) &&
    (!page!.summaries || table.columns.every((column) =>
      covers(
        summaryOf(page!, column),
        joinSummaries(nodes.map((n) => [summaryOf(n, column), n.rows])),
        page!.rows,
      )
    ));
  if (isTrue) return;
  const what = `the manifest of ${labelOf(table)}`;
  yield { error: damaged(what, "a page disagrees with its parent"), rows };
}

function covers(recorded: Summary, actual: Summary, rows: number): boolean {
  if (recorded.nulls !== actual.nulls) return false;
  const { min, max } = joinSummaries([[recorded, rows], [actual, rows]]);
  return actual.nulls === rows ||
    (min === recorded.min && max === recorded.max);
}
