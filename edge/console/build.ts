// Builds the console beforehand, for a server that cannot run `deno bundle`.
import { fileURLToPath } from "node:url";
import { buildAssets, BUILT } from "./assets.ts";

const assets = await buildAssets();
await Deno.mkdir(new URL(".", BUILT), { recursive: true });
await Deno.writeTextFile(BUILT, JSON.stringify(assets));
console.log("%s", `wrote ${fileURLToPath(BUILT)}`);
