import { unlessAborted } from "../abort.ts";
import { MqttError } from "../error.ts";
import { Authentication, type Authenticator } from "../link/authentication.ts";
import type { Accepted } from "../link/handshake.ts";
import type { Settings } from "../options.ts";
import { encode } from "../packets/encode.ts";
import { protocolError, ReasonCode } from "../packets/reason_codes.ts";
import type { NoticePacket } from "../packets/types.ts";
import { tooLarge } from "./request.ts";

/** Authenticates again on a live connection, while other traffic goes on. */
export class Reauthentication {
  readonly #accepted: Accepted;
  readonly #settings: Settings;
  readonly #onFailure: (error: MqttError) => void;
  #running: Promise<void> | undefined;
  #takeAnswer: ((packet: NoticePacket) => void) | undefined;

  constructor(
    accepted: Accepted,
    settings: Settings,
    onFailure: (error: MqttError) => void,
  ) {
    this.#accepted = accepted;
    this.#settings = settings;
    this.#onFailure = onFailure;
  }

  get isRunning(): boolean {
    return this.#running !== undefined;
  }

  /** Starts a run, or joins the one under way. */
  run(authenticator: Authenticator, properties: object): Promise<void> {
    return this.#running ??= this.#runInTime(authenticator, properties)
      .finally(() => this.#running = undefined);
  }

  /** Takes an AUTH from the broker. */
  receive(packet: NoticePacket): void {
    if (!this.#takeAnswer) throw protocolError("an unexpected AUTH");
    this.#takeAnswer(packet);
    this.#takeAnswer = undefined;
  }

  async #runInTime(
    authenticator: Authenticator,
    properties: object,
  ): Promise<void> {
    const { clock, replyTimeoutMs } = this.#settings;
    const cancelTimer = clock.after(replyTimeoutMs, () => {
      const message = `re-authentication did not end in ${replyTimeoutMs} ms`;
      this.#onFailure(new MqttError("no_reply", message));
    });
    try {
      await this.#converse(authenticator, properties);
    } catch (error) {
      this.#onFailure(error as MqttError);
      throw error;
    } finally {
      cancelTimer();
    }
  }

  async #converse(authenticator: Authenticator, given: object): Promise<void> {
    const { ending } = this.#accepted.connection;
    const authentication = new Authentication(authenticator, ending);
    const properties = { ...given, ...await authentication.begin() };
    const reasonCode = ReasonCode.reauthenticate;
    let answer = this.#ask(encode({ cmd: "auth", reasonCode, properties }));
    const success = await authentication.answerChallenges(
      () => unlessAborted(answer, ending, ({ reason }) => reason),
      (packet) => answer = this.#ask(packet),
    );
    await authentication.finish((success as NoticePacket).properties);
  }

  #ask(packet: Uint8Array): Promise<NoticePacket> {
    const { connection, connack } = this.#accepted;
    const objection = tooLarge(packet.length, connack.properties);
    if (objection) throw objection;
    connection.send(packet);
    return new Promise((resolve) => this.#takeAnswer = resolve);
  }
}
