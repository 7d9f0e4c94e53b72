import { basename, dirname, join } from "node:path";
import { OpenFile, type Position } from "./open_file.ts";

/** As in `gps.ndjson.1` and `gps.ndjson-20260131`. */
const ROTATED_SUFFIX = /^[._-]\d[\d._-]*$/;

interface Neighbour {
  readonly path: string;
  readonly inode: number | null;
  readonly modified: number;
  readonly isRotated: boolean;
}

/** Finds the file that `position` lies in: renamed, at `path`, or a copy. */
export async function findHolder(
  path: string,
  position: Position,
): Promise<OpenFile | undefined> {
  const all = await neighboursOf(path);
  const candidates = [
    ...all.filter(({ inode }) => inode !== null && inode === position.inode),
    { path },
    ...all.filter(({ isRotated }) => isRotated).reverse(),
  ];
  for (const candidate of candidates) {
    const file = await OpenFile.open(candidate.path);
    if (await file?.holds(position)) return file;
    file?.[Symbol.dispose]();
  }
}

/** The file that was written after `finished`: a rotated one, or `path`. */
export async function findSuccessor(
  path: string,
  finished: OpenFile,
): Promise<OpenFile | undefined> {
  const neighbours = await neighboursOf(path);
  const finishedAt = modifiedAt(await finished.stat());
  const later = neighbours
    .find(({ isRotated, modified }) => isRotated && modified > finishedAt);
  return await OpenFile.open(later?.path ?? path);
}

/** The other files in the folder, oldest first. */
async function neighboursOf(path: string): Promise<Neighbour[]> {
  const folder = dirname(path);
  const own = basename(path);
  const found: Neighbour[] = [];
  for (const { name } of await Array.fromAsync(Deno.readDir(folder))) {
    const other = join(folder, name);
    const info = await Deno.stat(other).catch(() => undefined);
    if (name === own || !info?.isFile) continue;
    found.push({
      path: other,
      inode: info.ino,
      modified: modifiedAt(info),
      isRotated: name.startsWith(own) &&
        ROTATED_SUFFIX.test(name.slice(own.length)),
    });
  }
  return found.sort((a, b) => a.modified - b.modified);
}

function modifiedAt(info: Deno.FileInfo): number {
  return info.mtime?.getTime() ?? 0;
}
