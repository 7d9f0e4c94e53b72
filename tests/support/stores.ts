import { hasPostgres, sharedPostgres } from "./postgres.ts";

export async function inFolder(use) {
  const folder = await Deno.makeTempDir();
  try {
    return await use(folder);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** Every kind of store. `withLocation(use)` calls `use` with where an empty one is. */
export const STORES = [
  { name: "memory", ignore: false, withLocation: (use) => use(":memory:") },
  {
    name: "file",
    ignore: false,
    withLocation: (use) => inFolder((folder) => use(`${folder}/test.db`)),
  },
  {
    name: "PostgreSQL",
    ignore: !hasPostgres,
    withLocation: async (use) =>
      use(await (await sharedPostgres()).createDatabase()),
  },
];

/** Declares a test once for each store. `use` gets the location of an empty one. */
export function testOnEveryStore(title, use) {
  for (const { name, ignore, withLocation } of STORES) {
    Deno.test(`${name}: ${title}`, { ignore }, () => withLocation(use));
  }
}
