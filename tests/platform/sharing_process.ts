// Does one client's share of the counting, on the file that it is given.
import { open } from "../../mod.ts";
import { countAmongInserts } from "./sharing.ts";

await using db = await open(Deno.args[0]);
console.log(JSON.stringify(await countAmongInserts((sql) => db.query(sql))));
