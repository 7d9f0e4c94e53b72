import type { HonoRequest, MiddlewareHandler } from "hono";
import { bodyLimit } from "hono/body-limit";
import { Buffer } from "node:buffer";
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
  const zipped = /gzip/i.test(encoding) ||
    (bytes[0] === 0x1f && bytes[1] === 0x8b);
  return decodeText(zipped ? await gunzip(bytes, maxBytes) : bytes);
}

// DecompressionStream refuses files of several members, which `cat` makes.
async function gunzip(
  bytes: Uint8Array,
  maxBytes: number,
): Promise<Uint8Array> {
  const { createGunzip } = await import("node:zlib");
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of createGunzip().end(bytes)) {
      size += chunk.length;
      if (size > maxBytes) break;
      chunks.push(chunk);
    }
  } catch (error) {
    const reason = `the body is not valid gzip: ${(error as Error).message}`;
    throw new Problem(400, "invalid_input", reason);
  }
  if (size > maxBytes) throw tooLarge("the unzipped body", maxBytes);
  return Buffer.concat(chunks);
}

function tooLarge(what: string, maxBytes: number): Problem {
  return new Problem(
    413,
    "limit_exceeded",
    `${what} is over the limit of ${describeSize(maxBytes)}`,
    { hint: "send it in parts" },
  );
}
