import type { PortableClient } from "../mqtt/client.ts";
import type { Log } from "./log.ts";

/** Logs "connected" and "offline" as they change, and not each attempt. */
export function logLinkChanges(client: PortableClient, log: Log): void {
  const saidWhy = new Set<string>();
  client.addEventListener("state", () => {
    const { state, broker, lastError } = client;
    if (state === "connected") {
      saidWhy.clear();
      log("info", "connected", { broker });
    } else if (state !== "stopped" && lastError) {
      const reason = lastError.message;
      if (!saidWhy.has(reason)) log("warn", "offline", { reason });
      saidWhy.add(reason);
    }
  });
  client.addEventListener("warning", () => {
    log("warn", client.lastWarning!.message);
  });
}
