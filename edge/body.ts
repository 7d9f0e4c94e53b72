// Reads bodies under their limits. Hono's `bodyLimit` would not do: it holds a
// chunked body whole before that can be counted together with the others.
import type { HonoRequest } from "hono";
import { Buffer } from "node:buffer";
import { gunzipped, isGzip } from "../src/formats/reading/chunks.ts";
import { decodeText } from "../src/formats/text.ts";
import { quoted } from "../src/types/error.ts";
import {
  busy,
  describeSize,
  type Limits,
  OverLimit,
  stallDelay,
} from "./limits.ts";
import { Problem } from "./problem.ts";

/** A body this small is never refused for the sake of others. */
const SMALL_BYTES = 64 * 1024;

/** The `Content-Type` without its parameters, in lower case. */
export function mediaTypeOf(request: HonoRequest): string {
  const header = request.header("Content-Type") ?? "";
  return header.split(";")[0]!.trim().toLowerCase();
}

/** The bodies that are in memory. */
export class BodyPool {
  heldBytes = 0;

  constructor(readonly limits: Limits) {}
}

/** One request's body. What it has read is counted until it is disposed of. */
export class Body implements Disposable {
  readonly #limit: "bodyBytes" | "queryBodyBytes";
  readonly maxBytes: number;
  #held = 0;

  constructor(
    private readonly pool: BodyPool,
    readonly request: HonoRequest,
    kind: "upload" | "query",
  ) {
    const { bodyBytes, queryBodyBytes } = pool.limits;
    this.#limit = kind === "query" && queryBodyBytes < bodyBytes
      ? "queryBodyBytes"
      : "bodyBytes";
    this.maxBytes = pool.limits[this.#limit];
  }

  async text(): Promise<string> {
    return decodeText(await this.bytes());
  }

  /** Unzipped if it is gzip, marked as such or not. */
  async bytes(): Promise<Uint8Array> {
    const encoding = this.request.header("Content-Encoding") || "identity";
    if (!/^(identity|(x-)?gzip)$/i.test(encoding)) {
      throw new Problem(
        415,
        "unsupported_media_type",
        `cannot read the Content-Encoding ${quoted(encoding)}`,
        { hint: "use gzip, or none", headers: { "Accept-Encoding": "gzip" } },
      );
    }
    if (Number(this.request.header("Content-Length")) > this.maxBytes) {
      throw this.#tooLarge("the body");
    }
    const sent = await this.#gather(this.#arriving(), "the body");
    return await this.unzipped(sent, this.maxBytes, /gzip/i.test(encoding));
  }

  /** For the body, or a file in it that may take `room` bytes. */
  async unzipped(
    bytes: Uint8Array,
    room: number,
    isMarked = false,
  ): Promise<Uint8Array> {
    if (!isMarked && !isGzip(bytes)) return bytes;
    const content = await this
      .#gather(gunzipped([bytes]), "the unzipped body", room);
    // A second layer would be unzipped later, with no limit.
    if (!isGzip(content)) return content;
    if (isMarked) return await this.unzipped(content, room);
    throw new Problem(400, "invalid_input", "the body is gzip inside gzip");
  }

  [Symbol.dispose](): void {
    this.pool.heldBytes -= this.#held;
    this.#held = 0;
  }

  async *#arriving(): AsyncGenerator<Uint8Array> {
    const reader = this.request.raw.body?.getReader();
    const delay = stallDelay(this.pool.limits);
    while (reader) {
      let timer;
      const { value } = await new Promise<{ value?: Uint8Array }>(
        (resolve, reject) => {
          timer = setTimeout(() => reject(stalled(delay)), delay);
          reader.read().then(resolve, () => reject(cutShort()));
        },
      ).finally(() => clearTimeout(timer!));
      if (!value) return;
      yield value;
    }
  }

  async #gather(
    chunks: AsyncIterable<Uint8Array>,
    what: string,
    room = this.maxBytes,
  ): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > room) throw this.#tooLarge(what);
      this.#hold(chunk.length);
      parts.push(chunk);
    }
    return parts.length === 1 ? parts[0]! : Buffer.concat(parts);
  }

  #hold(bytes: number): void {
    const all = this.pool.heldBytes += bytes, own = this.#held += bytes;
    const most = this.pool.limits.heldBodyBytes;
    if (all <= most || own === all || own <= SMALL_BYTES) return;
    const size = describeSize(most);
    const reason = `the bodies under way are at their limit of ${size}`;
    throw busy("heldBodyBytes", reason);
  }

  #tooLarge(what: string): OverLimit {
    const reason = `${what} is over the limit of ${
      describeSize(this.maxBytes)
    }`;
    return new OverLimit(413, this.#limit, reason, {
      hint: "send it in parts",
    });
  }
}

function stalled(ms: number): OverLimit {
  const reason = `no more of the body came within the limit of ${ms} ms`;
  return new OverLimit(408, "stallMs", reason);
}

function cutShort(): Problem {
  return new Problem(499, "aborted", "the client went away");
}
