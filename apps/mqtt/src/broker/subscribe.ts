import type { Log } from '#relay';
import type { MqttClient } from 'mqtt';

/** Asks for each filter by itself, since a broker may allow a user only some. Gives those that it allowed. */
export async function subscribe(
  client: MqttClient,
  filters: readonly string[],
  qos: 0 | 1,
  log: Log,
): Promise<string[]> {
  const answers = filters.map(async (filter) => {
    try {
      const [granted] = await client.subscribeAsync(filter, { qos });
      if (granted && granted.qos < qos) {
        log({ level: 'warning', message: `the broker grants only QoS 0 for ${filter}, so messages may be lost` });
      }
      return [filter];
    } catch (error) {
      if (!client.connected || client.disconnecting) throw error;
      log({ level: 'warning', message: `the broker does not let this user subscribe to ${filter}` });
      return [];
    }
  });
  return (await Promise.all(answers)).flat();
}
