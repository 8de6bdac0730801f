import { pause, retryDelayMs } from '#client';
import type { Receipt } from '#contract';
import { Bell, hasStatus, postEvents, request, Turns } from '#relay';
import type { Context } from '../common/context.js';
import { logFor, type Log } from '../common/log.js';
import type { RecordFile } from '../record/record-file.js';
import { awaitsAcknowledgement, hasUndelivered, type SpooledEvent } from '../record/record.js';
import { nextBatch } from '../record/spool.js';

const MAX_BATCH_BYTES = 128 * 1024;
const IDLE_MS = 3_600_000;

/** Carries one device's events, acknowledgements and apply report to the service. Each stays on disk until it is answered. */
export class Uplink {
  /** The service has the latest profile but was too busy to commit it, so it may not know the device yet. */
  isProfileQueued = false;
  private readonly trips = new Turns();
  private readonly bell = new Bell();
  private readonly log: Log;

  constructor(
    private readonly context: Context,
    private readonly file: RecordFile,
  ) {
    this.log = logFor(file.record.serial, context.options.log);
  }

  /** Has `run` look for something to deliver. */
  nudge(): void {
    this.bell.ring();
  }

  /** Delivers until stopped, and backs off while the service is away. */
  async run(stop: AbortSignal): Promise<void> {
    let failures = 0;
    while (!stop.aborted) {
      try {
        await this.deliver(stop);
        failures = 0;
        await this.bell.wait(IDLE_MS, stop);
      } catch (error) {
        if (!stop.aborted) this.context.serviceTrouble.raise(error);
        await pause(retryDelayMs(error, ++failures), stop);
      }
    }
  }

  /** Delivers all that waits, or rejects. */
  deliver(stop: AbortSignal): Promise<void> {
    return this.trips.take(async () => {
      const { record } = this.file;
      if (!hasUndelivered(record)) return;
      try {
        while (record.spool.length > 0) await this.sendEvents(stop);
        await this.sendAcknowledgements(stop);
        await this.sendApplyReport(stop);
        this.context.serviceTrouble.clear();
      } finally {
        await this.file.save();
      }
    });
  }

  private async sendEvents(stop: AbortSignal): Promise<void> {
    const { record } = this.file;
    const batch = nextBatch(record.spool, MAX_BATCH_BYTES);
    // Saved first, or after a crash the same lines would be told again, under other numbers and times.
    await this.file.save();
    for (const { index, reason } of await this.post(batch, stop)) {
      this.log({ level: 'warning', message: `the service refused a ${batch[index]?.type} event: ${reason}` });
    }
    const lastSeq = batch.at(-1)?.seq ?? 0;
    record.spool = record.spool.filter(({ seq }) => seq > lastSeq);
  }

  /** Gives the events that were refused for good. */
  private async post(batch: SpooledEvent[], stop: AbortSignal): Promise<Receipt['rejected']> {
    const { client } = this.context.options;
    const { serial: deviceId, source } = this.file.record;
    const events = batch.map((event) => ({ ...event, deviceId, source }));
    // Waiting for the commit lets `desired` be asked for next, and a script read what `--once` has sent.
    const { rejected, isQueued } = await postEvents(client, events, { wait: true, stop });
    if (batch.some(({ type }) => type === 'profile')) this.isProfileQueued = isQueued;
    return rejected;
  }

  private async sendAcknowledgements(stop: AbortSignal): Promise<void> {
    const { client } = this.context.options;
    const { serial, commands } = this.file.record;
    for (const run of commands.filter(awaitsAcknowledgement)) {
      const path = { id: serial, commandId: run.id };
      const body = { outcome: run.outcome ?? undefined, output: run.output, ranAt: run.ranAt };
      await this.offer('an acknowledgement', stop, (signal) =>
        client.post('/v1/devices/{id}/commands/{commandId}/ack', { path, body, signal }),
      );
      run.acknowledged = true;
    }
  }

  private async sendApplyReport(stop: AbortSignal): Promise<void> {
    const { client } = this.context.options;
    const { record } = this.file;
    const items = record.unsentReport;
    if (items === null) return;
    await this.offer('an apply report', stop, (signal) =>
      client.put('/v1/devices/{id}/apply-report', { path: { id: record.serial }, body: { items }, signal }),
    );
    if (record.unsentReport === items) record.unsentReport = null;
  }

  /** What the service will never take is given up, so that it holds up nothing behind it. */
  private async offer(what: string, stop: AbortSignal, send: (signal: AbortSignal) => Promise<unknown>) {
    try {
      await request(this.context.options.client, stop, send);
    } catch (cause) {
      if (!hasStatus(cause, 400, 404, 413)) throw cause;
      this.log({ level: 'warning', message: `the service refused ${what}`, cause });
    }
  }
}
