// The plan of a made-up town: a grid of streets where Zagreb is. It borrows the
// city's name and two of its streets' names; all the rest is invented.

/** Crossings are numbered from 0 to this, from the west and from the south. */
export const BLOCKS = 12;

export type LonLat = readonly [lon: number, lat: number];

/** Where a column and a row meet. Fractions lie between the streets. */
export function crossing(column: number, row: number): LonLat {
  return [15.9375 + 0.005 * column, 45.773 + 0.004 * row];
}

export interface Street {
  readonly name: string;
  /** Its row if it runs east, or its column if it runs north. */
  readonly line: number;
  readonly from: number;
  readonly to: number;
  readonly highway: string;
  readonly oneway?: string;
}

export const MAIN_ROW = 10;

const ROW_NAMES = "Šljivarska Čamčarska Žitna Đurđična Ribička Ćilimarska " +
  "Lončarska Džepna Pčelarska Kovačka Ilica Trešnjina Šumska";
const COLUMN_NAMES = "Češljarska Žalosna Mlinarička Šeširska Užarska Međašna " +
  "Bačvarska Voćarska Tkalačka Čipkarska Ružina Košaraška Ćukova";

function grid(names: string): Street[] {
  return names.split(" ").map((name, line) => ({
    name: `${name} ulica`,
    line,
    from: 0,
    to: BLOCKS,
    highway: line % 4 === 2 ? "secondary" : "residential",
    oneway: { 5: "yes", 7: "-1" }[line],
  }));
}

const main = { line: MAIN_ROW, highway: "primary" };

export const EASTWARD: readonly Street[] = grid(ROW_NAMES).toSpliced(
  MAIN_ROW,
  1,
  { ...main, name: "Ilica", from: 0, to: 7 },
  { ...main, name: "Trg bana Josipa Jelačića", from: 7, to: 9 },
  { ...main, name: "Sajmišna cesta", from: 9, to: BLOCKS },
);

export const NORTHWARD: readonly Street[] = grid(COLUMN_NAMES);

/** On the main row, each with its column and its number in Ilica. */
export const FUEL_STATIONS = [
  ["Plamičak", 1.5, "101"],
  ["Žuta pumpa", 4.5, "103"],
] as const;

/** A fast road leaves the town's south-west corner, and ends in a village. */
export const HIGHWAY: readonly LonLat[] = [
  [15.87, 45.74],
  [15.74, 45.66],
  [15.63, 45.56],
  [15.552, 45.5123],
];
export const VILLAGE = { name: "Čađavi Brod", at: [15.545, 45.5123] } as const;
