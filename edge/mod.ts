/**
 * The HTTP endpoint of a database, as a Hono app.
 *
 * ```ts ignore
 * const app = createApp(await open("fleet.db"), { tokens: { full: secret } });
 * Deno.serve(app.fetch);
 * ```
 *
 * @module
 */
export { type AppOptions, createApp } from "./app.ts";
export type { Tokens } from "./guards/auth.ts";
export type { Limits } from "./limits.ts";
export type { Broker } from "./broker.ts";
export type { ConsoleOptions, Example } from "./console/options.ts";
