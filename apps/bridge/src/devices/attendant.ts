import { pause } from '#client';
import { Bell, Trouble, within } from '#relay';
import type { Context } from '../common/context.js';
import { logFor, type Log } from '../common/log.js';
import type { Sighting } from '../record/record.js';
import { followDevice } from './follow.js';
import { deviceRetryMs } from './link.js';
import { deliverLast, withDevice, type ManagedDevice } from './managed-device.js';
import { restoreBattery, Session } from './session.js';

export const DEVICE_TROUBLE = { begins: 'failed, and will be tried again', ends: 'works again' };

/** Looks after one device as it comes and goes. It shares no queue with any other, so none can hold it up. */
export class Attendant {
  /** One for each serial under which adb has the device ready, as by cable and over Wi-Fi. The first is in use. */
  private sightings: Sighting[] = [];
  private connection?: AbortController;
  private failures = 0;
  private readonly changed = new Bell();
  private readonly log: Log;
  private readonly trouble: Trouble;

  constructor(
    private readonly context: Context,
    private readonly id: string,
  ) {
    this.log = logFor(id, context.options.log);
    this.trouble = new Trouble(this.log, DEVICE_TROUBLE);
  }

  /** The device can be reached this way until `listed` aborts. */
  offer(sighting: Sighting, listed: AbortSignal): void {
    if (this.sightings.push(sighting) > 1) this.log({ level: 'info', message: `also listed as ${sighting.serial}` });
    this.noteChange();
    listed.addEventListener('abort', () => {
      if (this.sightings[0] === sighting) this.connection?.abort();
      this.sightings = this.sightings.filter((other) => other !== sighting);
      this.noteChange();
    });
  }

  /** Never rejects. */
  async run(stop: AbortSignal): Promise<void> {
    while (!stop.aborted) {
      try {
        await withDevice(this.context, this.id, (device) => this.attend(device, stop));
      } catch (error) {
        this.trouble.raise(error);
        await pause(this.nextRetryMs(), stop);
      }
    }
  }

  private noteChange(): void {
    this.failures = 0;
    this.changed.ring();
  }

  private async attend(device: ManagedDevice, stop: AbortSignal): Promise<void> {
    const delivering = device.uplink.run(stop);
    while (!stop.aborted) {
      const [sighting] = this.sightings;
      if (sighting) await within(stop, (connection) => this.connect(device, sighting, connection));
      // A change in adb's list ends the wait at once.
      await this.changed.wait(this.nextRetryMs(), stop);
    }
    await delivering;
    await restoreBattery(device, this.sightings[0]);
    await deliverLast(device);
  }

  private async connect(device: ManagedDevice, sighting: Sighting, connection: AbortController): Promise<void> {
    this.connection = connection;
    try {
      const session = await Session.open(device, sighting, connection.signal);
      session.announce();
      await followDevice(device, session, () => {
        this.failures = 0;
        this.trouble.clear();
      });
    } catch (error) {
      if (connection.signal.aborted) return;
      this.trouble.raise(error);
      // adb may go on listing a port that the device has left.
      this.sightings.push(...this.sightings.splice(0, 1));
    }
  }

  private nextRetryMs(): number {
    return deviceRetryMs(++this.failures, this.context.options.devicePollMs);
  }
}
