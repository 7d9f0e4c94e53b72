import { setTimeout as sleep } from "node:timers/promises";
import { MsqlError } from "../../mod.ts";
import { queryEndpoint } from "../remote_query.ts";
import type { Fleet } from "./fleet.ts";
import { type Arrived, Timeline } from "./timeline.ts";

const POLL_MS = 100;
const PATIENCE_SECONDS = 40;
const LONGEST_CUT_SECONDS = 2.5;

/** Waits until the collector and every gateway have reached the broker. */
export async function untilConnected(
  fleet: Fleet,
  stop: AbortSignal,
): Promise<void> {
  const deadline = performance.now() + PATIENCE_SECONDS * 1000;
  while (!fleet.collecting || fleet.gateways.some(({ online }) => !online)) {
    await nextLook(fleet, stop);
    const trouble = performance.now() > deadline
      ? `no connection in ${PATIENCE_SECONDS} s`
      : !fleet.collecting && fleet.collectorTrouble;
    if (!trouble) continue;
    throw new Error(`cannot use the broker at ${fleet.brokerUrl}: ${trouble}`);
  }
}

/** Drives for `seconds` with one link cut for a while, and lets reports land. */
export async function driveThroughOutage(
  fleet: Fleet,
  seconds: number,
  stop: AbortSignal,
): Promise<void> {
  const timeline = new Timeline(fleet.gateways);
  const outage = playOutage(fleet, timeline, seconds);
  using driving = fleet.drive();
  let shownSecond = 0;
  while (timeline.seconds < seconds + PATIENCE_SECONDS) {
    await nextLook(fleet, stop);
    const parked = timeline.seconds >= seconds;
    if (parked) driving[Symbol.dispose]();
    const arrived = await countArrived(fleet);
    const { done } = outage.next(arrived);
    const complete = parked && done &&
      fleet.gateways.every(({ id, fed }) => (arrived.get(id) ?? 0) >= fed) &&
      (await rowsSoFar(fleet, "SELECT 1 FROM fleet.speeding LIMIT 1")).length >
        0;
    if (complete || Math.floor(timeline.seconds) > shownSecond) {
      timeline.counts(arrived);
      shownSecond = Math.floor(timeline.seconds);
    }
    if (complete) return;
  }
}

/** Each `yield` waits for the next look at the edge. */
function* playOutage(
  { link, unlucky }: Fleet,
  timeline: Timeline,
  seconds: number,
): Generator<void, void, Arrived> {
  const { id } = unlucky;
  while (timeline.seconds < seconds / 4) yield;
  link.cut();
  const mendAt = timeline.seconds + Math.min(seconds / 3, LONGEST_CUT_SECONDS);
  timeline.event("yellow", `${id} drives into a tunnel: its link is cut`);

  while (unlucky.online) yield;
  timeline.event("yellow", `${id} is offline, and keeps its reports on disk`);

  while (timeline.seconds < mendAt) yield;
  link.restore();
  timeline.event("green", `${id} leaves the tunnel`);

  while (!unlucky.online) yield;
  const owed = unlucky.fed;
  timeline.event("green", `${id} has reconnected by itself`);

  let arrived = yield;
  while ((arrived.get(id) ?? 0) < owed) arrived = yield;
  timeline.event("green", `${id} has caught up`);
}

/** Asks the edge, over HTTP, how many readings its reports account for. */
export async function countArrived(fleet: Fleet): Promise<Arrived> {
  const sql =
    "SELECT gateway, sum(readings) FROM fleet.progress GROUP BY gateway";
  return new Map(await rowsSoFar(fleet, sql) as [string, number][]);
}

async function rowsSoFar(fleet: Fleet, sql: string): Promise<unknown[][]> {
  try {
    return (await queryEndpoint(fleet.edgeUrl, sql)).rows;
  } catch (error) {
    // The first report makes the table.
    const early = error instanceof MsqlError && error.code === "unknown_table";
    if (!early) throw error;
    return [];
  }
}

/** A short pause that throws if the demo is stopped or a gateway has died. */
export async function nextLook(fleet: Fleet, stop: AbortSignal): Promise<void> {
  await sleep(POLL_MS, undefined, { signal: stop });
  fleet.checkAlive();
}
