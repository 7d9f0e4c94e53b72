import type { Example } from "../options.ts";

/** They make up their own rows, so they run on an empty database. */
export const EXAMPLES: readonly Example[] = [{
  title: "A chart over time, from made-up numbers",
  sql: `SELECT now() - n * tp '1min' AS t,
       round(60 + 25 * sin(n / 9.0) + 8 * sin(n / 2.0), 1) AS speed
FROM const.sequence(180) AS s(n)`,
}, {
  title: "Bars by category",
  sql: `SELECT * FROM (VALUES ('bus', 14), ('truck', 31), ('van', 22))
  AS fleet(kind, vehicles)`,
}, {
  title: "Places on a map, each with 60 km around it",
  sql: `SELECT city, lon, lat, ST_BUFFER(ST_GEOGPOINT(lon, lat), 60000) AS area
FROM (VALUES ('Zagreb', 15.98, 45.81), ('Ljubljana', 14.51, 46.06),
             ('Graz', 15.44, 47.07)) AS places(city, lon, lat)`,
}, {
  title: "100,000 rows",
  sql: `SELECT n, sqrt(n) AS root FROM const.sequence(100000) AS s(n)`,
}, {
  title: "Make a table",
  sql: `CREATE TABLE IF NOT EXISTS st.position (
  vid i32, t ts NOT NULL, lon f64, lat f64, speed f32
)`,
}];

export const FLEET_EXAMPLES: readonly Example[] = [{
  title: "Each gateway's clock",
  sql: "SELECT now() AS clock",
}, {
  title: "Each gateway's tables",
  sql: "DESCRIBE DATABASE",
}, {
  title: "Each gateway's last position, if it keeps st.position",
  sql: "SELECT * FROM st.position ORDER BY t DESC LIMIT 1",
}];
