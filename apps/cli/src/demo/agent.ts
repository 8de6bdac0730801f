// What the agent on a reporting device does when it has the network: it applies what is wanted, and says so.

import type { Client } from '#client';
import { SOURCE, type DemoEvent } from './outbox.js';

const SYSTEM = ['com.android.providers.downloads', 'com.android.cellbroadcastreceiver', 'com.google.android.gms'];
const EXCEPT_IDLE = ['com.android.vending'];

/** The devices that are out of step, and how. */
const FAULTS: Record<string, { lacks?: string; adds?: string }> = {
  'phone-005': { lacks: 'com.example.oncall' },
  'phone-012': { adds: 'com.example.fitness' },
};

export class Agent {
  private reportedLists = '';

  constructor(
    private readonly client: Client,
    private readonly id: string,
  ) {}

  /** Gives the event that reports the device's lists at `at`, unless they are as last reported. */
  async checkIn(at: number, signal: AbortSignal): Promise<DemoEvent[]> {
    const { client, id } = this;
    const { whitelist, commands } = await client.get('/v1/devices/{id}/desired', { path: { id }, signal });
    for (const { id: commandId } of commands) {
      const body = { outcome: 'refused', output: 'A simulated phone keeps to its habits.' } as const;
      await client.post('/v1/devices/{id}/commands/{commandId}/ack', { path: { id, commandId }, body, signal });
    }

    const { lacks, adds } = FAULTS[id] ?? {};
    const on = (tier: string) =>
      whitelist.filter((entry) => entry.tier === tier && entry.package !== lacks).map((entry) => entry.package);
    const lists = {
      system: SYSTEM.filter((name) => !on('removed-from-system').includes(name)),
      exceptIdle: [...EXCEPT_IDLE, ...on('except-idle')],
      user: [...on('user'), ...(adds ? [adds] : [])],
    };
    if (JSON.stringify(lists) === this.reportedLists) return [];

    if (lacks) {
      const item = { kind: 'whitelist', key: lacks, status: 'waiting', detail: `Unknown package: ${lacks}` } as const;
      await client.put('/v1/devices/{id}/apply-report', { path: { id }, body: { items: [item] }, signal });
    }
    this.reportedLists = JSON.stringify(lists);
    return [{ deviceId: id, at, source: SOURCE, type: 'whitelist', ...lists }];
  }
}
