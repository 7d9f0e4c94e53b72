import type { Connection } from "./connection.ts";
import { dbLocation, mapFile } from "./options.ts";

export interface ConnectionFlags {
  db?: string;
  map?: string;
  url?: string;
}

/** Loads only the kind of connection that the flags ask for. */
export async function connect(flags: ConnectionFlags): Promise<Connection> {
  if (flags.url !== undefined) {
    const { RemoteConnection } = await import("./remote_query.ts");
    return new RemoteConnection(flags.url);
  }
  const { LocalConnection } = await import("./local_query.ts");
  return await LocalConnection.open(dbLocation(flags.db), mapFile(flags.map));
}
