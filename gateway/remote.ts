import { Buffer } from "node:buffer";
import type { StoredDatabase } from "../src/database.ts";
import { toJsonCell } from "../src/formats/json_cell.ts";
import type { MqttMessage } from "../src/mqtt/mod.ts";
import type { Log } from "../src/platform/log.ts";
import { reasonOf } from "../src/platform/retry.ts";
import { decodeRequest, LARGEST_REQUEST } from "../src/protocol/query.ts";
import { queryTopic, replyPrefix } from "../src/protocol/topics.ts";
import { MsqlError } from "../src/types/error.ts";
import type { Column } from "../src/types/result.ts";
import { Bell } from "./bell.ts";
import type { Config, RemoteConfig } from "./config/config.ts";
import type { Listener } from "./inputs/topics.ts";
import type { Link, ReplyAddress } from "./link.ts";
import { LogRation } from "./log_ration.ts";

const MOST_WAITING = 16;
const MOST_REFUSALS_UNSENT = 256;
const LONGEST_ERROR = 500;

interface Request extends ReplyAddress {
  readonly payload: Uint8Array;
  /** When the asker stops waiting, by `performance.now()`. */
  readonly expiry: number;
}

/** Answers read-only queries from the broker, one at a time. */
export class Remote implements Listener {
  readonly filters: readonly string[];
  readonly #waiting: Request[] = [];
  readonly #asked = new Bell();
  readonly #ration: LogRation;
  #link: Link | undefined;
  #refusalsUnsent = 0;

  constructor(
    private readonly config: Config,
    private readonly limits: RemoteConfig,
    private readonly db: StoredDatabase,
    log: Log,
  ) {
    const { id, mqtt: { prefix } } = config;
    this.filters = [queryTopic(prefix, id), queryTopic(prefix)];
    this.#ration = new LogRation(log);
  }

  hear({ retain, payload, properties }: MqttMessage): void {
    const { responseTopic: topic, correlationData } = properties;
    const prefix = replyPrefix(this.config.mqtt.prefix);
    if (retain) return this.#ignore("it is retained");
    if (!topic?.startsWith(prefix)) {
      return this.#ignore(`its Response Topic is not under ${prefix}`);
    }
    const address = { topic, correlationData };
    if (payload.length > LARGEST_REQUEST) {
      const reason = `the request has more than ${LARGEST_REQUEST} bytes`;
      return this.#refuse(address, reason, "limit_exceeded");
    }
    if (this.#waiting.length >= MOST_WAITING) {
      return this.#refuse(address, "it is busy with other queries", "busy");
    }
    const seconds = properties.messageExpiryInterval ?? Infinity;
    // The broker counts in whole seconds, so up to one may have been taken off.
    const expiry = performance.now() + (seconds + 1) * 1000;
    this.#waiting.push({ ...address, payload, expiry });
    this.#asked.ring();
  }

  /** Runs until `signal` aborts. */
  async serve(link: Link, signal: AbortSignal): Promise<void> {
    this.#link = link;
    while (!signal.aborted) {
      const request = this.#waiting.shift();
      if (!request) await this.#asked.wait(signal);
      else if (performance.now() > request.expiry) this.#ignore("it expired");
      else {
        const reply = await this.#run(request, link.replyLimit(request), signal)
          .catch((error) =>
            error instanceof MsqlError
              ? this.#errorOf(error.message, error.code)
              : this.#errorOf(reasonOf(error), "internal")
          );
        await this.#send(request, reply, signal);
      }
    }
  }

  async #run(
    { payload }: Request,
    brokersLimit: number,
    signal: AbortSignal,
  ): Promise<string> {
    const { sql, params } = decodeRequest(payload);
    const { timeMs, memoryBytes, replyBytes } = this.limits;
    const limit = Math.min(replyBytes, brokersLimit);
    const options = { readOnly: true, limits: { timeMs, memoryBytes }, signal };
    const headOf = (columns: readonly Column[]): string =>
      JSON.stringify({
        gateway: this.config.id,
        columns: columns.map(({ name, type }) => ({ name, type })),
      }).slice(0, -1);
    const rows: string[] = [];
    let head: string | undefined;
    let bytes = ',"rows":[]}'.length;
    const counted = (text: string): string => {
      if ((bytes += Buffer.byteLength(text) + 1) <= limit) return text;
      const reason = `the reply would have more than ${limit} bytes`;
      const hint = "filter, aggregate or LIMIT it";
      throw new MsqlError("limit_exceeded", reason, { hint });
    };
    for await (const batch of this.db.stream(sql, params ?? [], options)) {
      head ??= counted(headOf(batch.columns));
      for (const row of batch.rows) {
        rows.push(counted(JSON.stringify(row.map(toJsonCell))));
      }
    }
    return `${head},"rows":[${rows.join(",")}]}`;
  }

  #errorOf(reason: string, code: string): string {
    const error = reason.slice(0, LONGEST_ERROR).toWellFormed();
    return JSON.stringify({ gateway: this.config.id, error, code });
  }

  #refuse(address: ReplyAddress, reason: string, code: string): void {
    if (this.#refusalsUnsent >= MOST_REFUSALS_UNSENT) return;
    this.#refusalsUnsent++;
    void this.#send(address, this.#errorOf(reason, code))
      .then(() => this.#refusalsUnsent--);
  }

  async #send(
    address: ReplyAddress,
    reply: string,
    signal?: AbortSignal,
  ): Promise<void> {
    try {
      await this.#link!.reply(address, reply, signal);
    } catch (error) {
      if (signal?.aborted) return;
      this.#ration.warn("cannot reply to a query", { reason: reasonOf(error) });
    }
  }

  #ignore(reason: string): void {
    this.#ration.warn("ignored a query", { reason });
  }
}
