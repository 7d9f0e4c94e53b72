// What the demo's console shows, and how it gets on the screen.
import { spawn } from "node:child_process";
import type { ConsoleOptions } from "../../edge/console/options.ts";
import type { Database } from "../../mod.ts";
import { crossing, EASTWARD, type LonLat, NORTHWARD } from "./town/plan.ts";

export const DEMO_CONSOLE: ConsoleOptions = {
  examples: [{
    title: "The simulated vehicles, moving",
    live: true,
    sql:
      `-- Each simulated vehicle and its last 30 seconds, over the made-up town
SELECT gateway, arg_max(lon, t) AS lon, arg_max(lat, t) AS lat,
       ST_MAKELINE(ST_GEOGPOINT(lon, lat) ORDER BY t) AS trail
FROM fleet.progress WHERE t > now() - tp '30s' GROUP BY gateway
UNION ALL SELECT NULL, NULL, NULL, path FROM town.streets`,
  }, {
    title: "Their speeds, for the chart",
    sql: `SELECT t, gateway, top_speed
FROM fleet.progress WHERE t > now() - tp '1min'`,
  }, {
    title: "Who has been speeding",
    sql: `SELECT gateway, count(*) AS readings, max(speed) AS top_speed
FROM fleet.speeding GROUP BY gateway`,
  }],
};

/** The backdrop of the opening map. */
export async function storeStreets(db: Database): Promise<void> {
  const street = (name: string, ...ends: LonLat[]) => (
    { name, path: `LINESTRING (${ends.map((end) => end.join(" "))})` }
  );
  await db.query("CREATE TABLE town.streets (name str, path gline)");
  await db.insert("town.streets", [
    ...EASTWARD.map(({ name, line, from, to }) =>
      street(name, crossing(from, line), crossing(to, line))
    ),
    ...NORTHWARD.map(({ name, line, from, to }) =>
      street(name, crossing(line, from), crossing(line, to))
    ),
  ]);
}

/** Shows `url` in the desktop's browser, if there is one and it is wanted. */
export function openInBrowser(url: string): void {
  const { os } = Deno.build;
  const has = (variable: string): boolean => Deno.env.has(variable);
  const hasDesktop = os !== "linux" || has("DISPLAY") || has("WAYLAND_DISPLAY");
  if (!hasDesktop || Deno.env.get("BROWSER") === "none") return;
  const opener = { darwin: "open", windows: "explorer" }[os as string];
  // Detached, so that Ctrl-C spares the browser. The address is printed anyway.
  spawn(opener ?? "xdg-open", [url], { detached: true, stdio: "ignore" })
    .on("error", () => {}).unref();
}
