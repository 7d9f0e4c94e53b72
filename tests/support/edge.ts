import { spawnDeno } from "../gateway/support.ts";

/** Starts `msql serve --broker` on edge.db. A query that fails gives no rows. */
export async function startEdge(folder, broker) {
  const edge = spawnDeno("cli/main.ts", [
    "serve",
    ...["--broker", broker.url, "--port", "0", "--db", folder.path("edge.db")],
  ]);
  const [, url] = await edge.logged(/listening url=(\S+)/);
  await edge.logged(/collecting/);
  const query = async (sql) => {
    const response = await fetch(`${url}/v1/query`, {
      method: "POST",
      body: sql,
    });
    return (await response.json()).rows;
  };
  const get = async (path) => await (await fetch(url + path)).json();
  return { ...edge, query, get };
}
