import { isSpatialType, type SpatialType } from "../types/data_type.ts";
import { MsqlError } from "../types/error.ts";
import { writeGeoJson } from "../types/geometry/geojson.ts";
import { readWkt } from "../types/geometry/wkt_reader.ts";
import { type Column, distinctNames } from "../types/result.ts";
import type { Cell } from "../types/value.ts";
import { toJsonCell } from "./json_cell.ts";
import type { Writer } from "./writer.ts";

const OPENING = '{"type":"FeatureCollection","features":[';

/**
 * A feature for each row. The first spatial column is its geometry, and the
 * other columns are its properties.
 */
export function geojsonWriter(columns: readonly Column[]): Writer {
  const main = columns.findIndex(({ type }) => isSpatialType(type));
  if (main < 0) {
    throw new MsqlError("invalid_argument", "geojson needs a spatial column", {
      hint: "select one, such as ST_GEOGPOINT(lon, lat)",
    });
  }
  const keys = distinctNames(columns).map((name) => `${JSON.stringify(name)}:`);
  const json = (cell: Cell, i: number): string => {
    const { type } = columns[i]!;
    return cell !== null && isSpatialType(type)
      ? geometryOf(cell as string, type)
      : JSON.stringify(toJsonCell(cell));
  };
  const feature = (row: Cell[]): string => {
    const values = row.map(json);
    const properties = values.map((value, i) => keys[i] + value)
      .toSpliced(main, 1);
    return `{"type":"Feature","geometry":${values[main]},` +
      `"properties":{${properties.join(",")}}}`;
  };
  let written = 0;
  return {
    write: (rows) =>
      rows.map((row) => `${written++ ? "," : OPENING}\n  ${feature(row)}`)
        .join(""),
    end: () => `${written ? "\n" : OPENING}]}\n`,
  };
}

function geometryOf(wkt: string, type: SpatialType): string {
  return writeGeoJson(readWkt(wkt, type), type);
}
