import { setImmediate } from "node:timers/promises";
import type { MqttMessage } from "../mqtt/session/inbox.ts";

/** Groups the messages that are already waiting, so that they share a commit. */
export async function* inBatches(
  messages: AsyncIterator<MqttMessage>,
  most: { readonly messages: number; readonly bytes: number },
): AsyncGenerator<MqttMessage[]> {
  const take = (): Promise<MqttMessage | undefined> =>
    messages.next().then(({ value }) => value, () => undefined);
  let next = take();
  for (let message = await next; message; message = await next) {
    const batch: MqttMessage[] = [];
    const lull = setImmediate(undefined);
    let bytes = 0;
    while (message) {
      batch.push(message);
      bytes += message.payload.length;
      next = take();
      const isFull = batch.length === most.messages || bytes >= most.bytes;
      message = isFull ? undefined : await Promise.race([next, lull]);
    }
    yield batch;
  }
}
