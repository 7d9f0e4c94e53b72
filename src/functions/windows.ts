// Functions of a row's place in its partition. Aggregates take OVER too.
import { MsqlError } from "../types/error.ts";
import type {
  ParameterType,
  Signature,
  WindowBody,
  WindowFunction,
  WindowPosition,
} from "./declaration.ts";

function windowed(
  parameters: readonly ParameterType[],
  returns: Signature<unknown>["returns"],
  body: WindowBody,
): Signature<WindowBody> {
  return { parameters, returns, implement: () => body };
}

function example(call: string, ...rows: string[]): WindowFunction["example"] {
  const from = "FROM (VALUES 10, 20, 20, 30) AS t(x)";
  return [`SELECT ${call} OVER (ORDER BY x) ${from}`, ...rows];
}

function neighbour(direction: 1 | -1): Signature<WindowBody>[] {
  const read = (
    position: WindowPosition,
    given: number,
  ): ReturnType<WindowBody> => {
    const steps = given > 1 ? position.argument(1, position.row) : 1;
    if (steps === null) return null;
    const row = position.rowAway(position.row, direction * Number(steps));
    if (row >= 0 && row < position.partitionSize) {
      return position.argument(0, row);
    }
    return given > 2 ? position.argument(2, position.row) : null;
  };
  return [1, 2, 3].map((given) =>
    windowed(
      (["T", "i64", "T"] as const).slice(0, given),
      "T",
      (position) => read(position, given),
    )
  );
}

function inFrame(
  position: WindowPosition,
  from: number,
  steps: number,
): ReturnType<WindowBody> {
  const row = position.rowAway(from, steps);
  const isInside = row >= position.frameStart && row < position.frameEnd;
  return isInside ? position.argument(0, row) : null;
}

function positive(position: WindowPosition, index: number): number | null {
  const value = position.argument(index, position.row);
  if (value === null) return null;
  if (Number(value) > 0) return Number(value);
  const reason = "Function argument n must be greater than zero";
  throw new MsqlError("invalid_argument", reason);
}

function tile(position: WindowPosition): number | null {
  const tiles = positive(position, 0);
  if (tiles === null) return null;
  const { row, partitionSize } = position;
  const size = Math.floor(partitionSize / tiles);
  const larger = partitionSize % tiles;
  return row < larger * (size + 1)
    ? Math.floor(row / (size + 1)) + 1
    : Math.floor((row - larger) / size) + 1;
}

export const WINDOWS: readonly WindowFunction[] = [
  {
    kind: "window",
    name: "ROW_NUMBER",
    description: "The row's place in its partition, from 1.",
    example: example("ROW_NUMBER()", "1", "2", "3", "4"),
    signatures: [windowed([], "i64", ({ row }) => row + 1)],
  },
  {
    kind: "window",
    name: "RANK",
    description: "The place of the first row that ties with this one.",
    example: example("RANK()", "1", "2", "2", "4"),
    signatures: [windowed([], "i64", ({ peersStart }) => peersStart + 1)],
  },
  {
    kind: "window",
    name: "DENSE_RANK",
    description: "Like `RANK`, with no gaps after ties.",
    example: example("DENSE_RANK()", "1", "2", "2", "3"),
    signatures: [windowed([], "i64", ({ peerGroup }) => peerGroup + 1)],
  },
  {
    kind: "window",
    name: "PERCENT_RANK",
    description: "`RANK` on a scale from 0 to 1.",
    example: [
      "SELECT PERCENT_RANK() OVER (ORDER BY x) FROM (VALUES 5, 7, 9) AS t(x)",
      "0.0",
      "0.5",
      "1.0",
    ],
    signatures: [
      windowed(
        [],
        "f64",
        (p) => p.peersStart / Math.max(1, p.partitionSize - 1),
      ),
    ],
  },
  {
    kind: "window",
    name: "CUME_DIST",
    description:
      "The share of the rows that come before this one or tie with it.",
    example: example("CUME_DIST()", "0.25", "0.75", "0.75", "1.0"),
    signatures: [windowed([], "f64", (p) => p.peersEnd / p.partitionSize)],
  },
  {
    kind: "window",
    name: "NTILE",
    description: "Which of n nearly equal parts holds the row, from 1.",
    example: example("NTILE(3)", "1", "1", "2", "3"),
    signatures: [windowed(["i64"], "i64", tile)],
  },
  {
    kind: "window",
    name: "LAG",
    readsRows: true,
    description:
      "The value 1 or n rows earlier; where there is none, NULL or the default.",
    example: example("x - LAG(x)", "NULL", "10", "0", "10"),
    signatures: neighbour(-1),
  },
  {
    kind: "window",
    name: "LEAD",
    readsRows: true,
    description:
      "The value 1 or n rows later; where there is none, NULL or the default.",
    example: example("LEAD(x, 2, 0)", "20", "30", "0", "0"),
    signatures: neighbour(1),
  },
  {
    kind: "window",
    name: "FIRST_VALUE",
    readsRows: true,
    description: "The value in the first row of the frame.",
    example: example("FIRST_VALUE(x)", "10", "10", "10", "10"),
    signatures: [windowed(["T"], "T", (p) => inFrame(p, p.frameStart - 1, 1))],
  },
  {
    kind: "window",
    name: "LAST_VALUE",
    readsRows: true,
    description:
      "The value in the last row of the frame, which by default ends at this row's ties.",
    example: example("LAST_VALUE(x)", "10", "20", "20", "30"),
    signatures: [windowed(["T"], "T", (p) => inFrame(p, p.frameEnd, -1))],
  },
  {
    kind: "window",
    name: "NTH_VALUE",
    readsRows: true,
    description: "The value in row n of the frame, from 1.",
    example: example("NTH_VALUE(x, 2)", "NULL", "20", "20", "20"),
    signatures: [windowed(["T", "i64"], "T", (p) => {
      const n = positive(p, 1);
      return n === null ? null : inFrame(p, p.frameStart - 1, n);
    })],
  },
];
