import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import type { KvStore } from "../../src/storage/kv.ts";
import type { InputConfig } from "../config/inputs.ts";
import { KEYS } from "../keys.ts";
import type { Intake } from "./intake.ts";
import type { Line } from "./lines.ts";
import type { Position } from "./open_file.ts";

/** How far a file input has come. It moves only in the commit of the rows. */
export class Bookmark {
  private constructor(
    private readonly input: InputConfig,
    private readonly intake: Intake,
    public position: Position | undefined,
  ) {}

  static async open(
    input: InputConfig,
    intake: Intake,
    kv: KvStore,
  ): Promise<Bookmark> {
    const position = await readRecord<Position>(kv, KEYS.input(input.id));
    return new Bookmark(input, intake, position);
  }

  async advance(
    source: string,
    lines: readonly Line[],
    position: Position,
  ): Promise<void> {
    const { input } = this;
    await this.intake.store(
      [{ input, source, lines, arrival: Date.now() }],
      () => recordWrite(KEYS.input(input.id), position),
    );
    this.position = position;
  }
}
