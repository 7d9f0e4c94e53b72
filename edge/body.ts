import type { HonoRequest, MiddlewareHandler } from "hono";
import { bodyLimit } from "hono/body-limit";
import { Buffer } from "node:buffer";
import { gunzipped, isGzip } from "../src/formats/reading/chunks.ts";
import { decodeText } from "../src/formats/text.ts";
import { quoted } from "../src/types/error.ts";
import { describeSize } from "./limits.ts";
import { Problem } from "./problem.ts";

/** Refuses a body past the limit before it is all in memory. */
export function limitBody(maxBytes: number): MiddlewareHandler {
  return bodyLimit({
    maxSize: maxBytes,
    onError() {
      throw tooLarge("the body", maxBytes);
    },
  });
}

/** The `Content-Type` without its parameters, in lower case. */
export function mediaTypeOf(request: HonoRequest): string {
  const header = request.header("Content-Type") ?? "";
  return header.split(";")[0]!.trim().toLowerCase();
}

/** The body as text, unzipped if it is gzip, marked as such or not. */
export async function readText(
  request: HonoRequest,
  maxBytes: number,
): Promise<string> {
  return decodeText(await readBytes(request, maxBytes));
}

/** The body, unzipped if it is gzip, marked as such or not. */
export async function readBytes(
  request: HonoRequest,
  maxBytes: number,
): Promise<Uint8Array> {
  const encoding = request.header("Content-Encoding") || "identity";
  if (!/^(identity|(x-)?gzip)$/i.test(encoding)) {
    throw new Problem(
      415,
      "unsupported_media_type",
      `cannot read the Content-Encoding ${quoted(encoding)}`,
      { hint: "use gzip, or none", headers: { "Accept-Encoding": "gzip" } },
    );
  }
  const bytes = new Uint8Array(await request.arrayBuffer());
  return await unzipped(bytes, maxBytes, /gzip/i.test(encoding));
}

export async function unzipped(
  bytes: Uint8Array,
  maxBytes: number,
  isMarked = false,
): Promise<Uint8Array> {
  if (!isMarked && !isGzip(bytes)) return bytes;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of gunzipped([bytes])) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge("the unzipped body", maxBytes);
    chunks.push(chunk);
  }
  const content = Buffer.concat(chunks);
  // A second layer would be unzipped later, with no limit.
  if (!isGzip(content)) return content;
  if (isMarked) return await unzipped(content, maxBytes);
  throw new Problem(400, "invalid_input", "the body is gzip inside gzip");
}

function tooLarge(what: string, maxBytes: number): Problem {
  return new Problem(
    413,
    "limit_exceeded",
    `${what} is over the limit of ${describeSize(maxBytes)}`,
    { hint: "send it in parts" },
  );
}
