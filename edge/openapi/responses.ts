// The shapes of the answers. Tests hold real answers to them.
import * as v from "valibot";
import { TYPES_BY_NAME } from "../../src/types/data_type.ts";

const count = v.pipe(v.number(), v.integer(), v.minValue(0));
const instant = v.pipe(v.string(), v.isoTimestamp());
const column = {
  name: v.string(),
  type: v.picklist([...new Set(TYPES_BY_NAME.values())]),
};

const result = {
  columns: v.array(v.object(column)),
  rows: v.array(v.array(v.unknown())),
  stats: v.object({
    elapsedMs: v.number(),
    rowsRead: count,
    rowsWritten: count,
  }),
};

const table = {
  name: v.string(),
  kind: v.picklist(["table", "view"]),
  columns: v.array(v.object({
    ...column,
    nullable: v.boolean(),
    default: v.optional(v.string()),
  })),
  rows: v.nullable(count),
  bytes: v.nullable(count),
};

export const RESPONSES = {
  Result: v.object(result),
  FleetResult: v.object({
    ...result,
    answered: count,
    missing: v.array(v.object({ gateway: v.string(), reason: v.string() })),
  }),
  Tables: v.object({ tables: v.array(v.object(table)) }),
  Table: v.object({
    ...table,
    key: v.array(v.string()),
    options: v.object({
      time: v.optional(v.string()),
      retention: v.optional(v.number()),
      series: v.optional(v.string()),
    }),
    query: v.optional(v.string()),
  }),
  Import: v.looseObject({
    inserted: count,
    created: v.boolean(),
    columns: v.array(v.object(column)),
    notes: v.array(v.string()),
    skipped: v.optional(count),
    rejected: v.optional(count),
  }),
  Fleet: v.object({
    gateways: v.array(v.looseObject({
      gateway: v.string(),
      online: v.nullable(v.boolean()),
      lastStatus: v.nullable(instant),
      lastReport: v.nullable(instant),
      gaps: count,
    })),
    next: v.nullable(v.string()),
  }),
  Collector: v.object({ id: v.string() }),
  Received: v.object({ received: count }),
  Health: v.object({ status: v.literal("ok") }),
  Document: v.looseObject({ openapi: v.string() }),
  Problem: v.object({
    title: v.optional(v.string()),
    status: count,
    code: v.string(),
    detail: v.string(),
    hint: v.optional(v.string()),
    line: v.optional(count),
    column: v.optional(count),
    limit: v.optional(v.string()),
  }),
} satisfies Record<string, v.GenericSchema>;
