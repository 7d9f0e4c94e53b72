// The gateway's binary against its targets, with real Mosquitto.
import { packOffline } from "../scripts/compile/offline.ts";
import { TARGETS } from "../scripts/compile/runtime.ts";
import { measureAlerts, measureDayOffline } from "./gateway_delivery.ts";
import { measureFleet } from "./gateway_fleet.ts";
import { measureMemory } from "./gateway_memory.ts";
import { hasMosquitto, type Rig, startMosquitto } from "./gateway_rig.ts";
import { printTable } from "./report.ts";

export async function benchGateway(
  folder: string,
  readings = 5_000_000,
): Promise<void> {
  const target = TARGETS.find(({ name }) => name === Deno.build.target);
  if (!target || !hasMosquitto) {
    return console.error("Skipped: it needs Linux and Mosquitto.");
  }
  const binary = await packOffline(target, folder);
  await using broker = await startMosquitto();
  const rig: Rig = {
    folder,
    broker,
    command: ["env", `MSQL_UNPACK_DIR=${folder}`, binary],
  };
  const measures = [
    () => measureMemory(rig, readings),
    () => measureAlerts(rig),
    () => measureDayOffline(rig),
    () => measureFleet(rig),
  ];
  for (const measure of measures) {
    printTable(
      ["gateway", "measured", "at most"],
      (await measure()).map((
        [name, value, most],
      ) => [name, value, most ?? null]),
    );
  }
}
