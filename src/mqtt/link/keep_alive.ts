import { type Clock, Watchdog } from "../clock.ts";
import { MqttError } from "../error.ts";

const SILENT_INTERVALS = 1.5;

/** What keep-alive needs of a connection. */
export interface Pingable {
  /** When the read now under way began; undefined while nobody reads. */
  readonly readingSince: number | undefined;
  ping(): void;
  close(error: MqttError): void;
}

/**
 * Pings every interval, whatever other traffic there is, and closes a link on
 * which nothing arrives. Time spent not reading is no sign of a dead link.
 * Returns the way to stop.
 */
export function keepAlive(
  connection: Pingable,
  seconds: number,
  clock: Clock,
): () => void {
  if (seconds === 0) return () => {};
  const silentSeconds = seconds * SILENT_INTERVALS;
  const silence = new Watchdog(
    clock,
    () => (connection.readingSince ?? clock.now()) + silentSeconds * 1000,
    () =>
      connection.close(
        new MqttError(
          "keep_alive_timeout",
          `the broker has sent nothing for ${silentSeconds} s`,
        ),
      ),
  );
  const pingLater = (): () => void =>
    clock.after(seconds * 1000, () => {
      cancelPing = pingLater();
      connection.ping();
    });
  let cancelPing = pingLater();
  silence.arm();
  return () => {
    cancelPing();
    silence.disarm();
  };
}
