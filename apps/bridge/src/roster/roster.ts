import { parseBootId, READ_BOOT_ID } from '#android/shell';
import { deviceId } from '#contract';
import { hasStatus, request, Turns } from '#relay';
import { READY, type DeviceStates } from '../adb/states.js';
import type { Context } from '../common/context.js';
import { Link } from '../devices/link.js';
import { RecordFile } from '../record/record-file.js';
import type { DeviceRecord, Sighting } from '../record/record.js';
import { readIdentity } from '../up/readings.js';
import { entriesOf, isNetworkSerial, lastSerialOf, type Entry } from './matching.js';

/** Where a device can be reached, and under which id. */
export interface Route {
  id: string;
  sighting: Sighting;
}

/** Tells which device is behind each serial that adb lists. */
export class Roster {
  /** What adb lists now. */
  states: DeviceStates = new Map();
  private readonly entries: Map<string, Entry>;
  /** By serial, for as long as `signal` has not aborted. */
  private readonly routes = new Map<string, Route & { signal: AbortSignal }>();
  /** Devices that give the same serial of their own are told apart one at a time. */
  private readonly turns = new Map<string, Turns>();

  constructor(
    private readonly context: Context,
    records: readonly DeviceRecord[],
  ) {
    this.entries = new Map(
      records.map(({ serial, seen, bootId, lastAt }) => [serial, { serial, seen, bootId, lastAt }]),
    );
  }

  /** Whether the user asked for any of these names, or for all devices. */
  isChosen(...names: (string | null | undefined)[]): boolean {
    return this.context.options.serials?.some((chosen) => names.includes(chosen)) ?? true;
  }

  isRecordChosen({ serial, seen }: Entry): boolean {
    return this.isChosen(serial, seen?.serial, seen?.ownSerial);
  }

  /** A device on the network has to be asked who it is when a chosen one is not there under its name. */
  mayBeChosen(serial: string): boolean {
    const isMissing = this.context.options.serials?.some((chosen) => !this.isListed(chosen)) ?? false;
    return this.isChosen(serial) || (isMissing && isNetworkSerial(serial));
  }

  /** The id of a device that cannot be asked, from any name that it has had. */
  idOf(name: string): string {
    if (this.entries.has(name)) return name;
    const named = [...this.entries.values()].find(({ seen }) => seen?.serial === name || seen?.ownSerial === name);
    return named?.serial ?? name;
  }

  /** What adb last listed a device as. */
  serialOf(id: string): string {
    const entry = this.entries.get(id);
    return entry ? lastSerialOf(entry) : id;
  }

  /** Asks a device who it is. Gives null if it is not among the chosen. The route holds until `signal` aborts. */
  identify(serial: string, signal: AbortSignal): Promise<Route | null> {
    return this.ask(serial, signal, async (sighting, ids) => {
      if (!this.isChosen(serial, sighting.ownSerial, ...ids)) return null;
      const id = ids[0] ?? (await this.newIdFor(sighting, signal));
      for (const earlierId of ids.slice(1)) await this.markAsSeen(earlierId, sighting);
      this.entries.set(id, { serial: id, seen: sighting, bootId: null, lastAt: Date.now() });
      this.routes.set(serial, { id, sighting, signal });
      return { id, sighting };
    });
  }

  /** Every id under which a device has a record, the one last used first. It does without the service. */
  recordedRoutes(serial: string, signal: AbortSignal): Promise<Route[]> {
    return this.ask(serial, signal, (sighting, ids) => {
      const lastAtOf = (id: string) => this.entries.get(id)?.lastAt ?? 0;
      const newestFirst = ids.toSorted((one, other) => lastAtOf(other) - lastAtOf(one));
      return this.isChosen(serial, sighting.ownSerial, ...ids) ? newestFirst.map((id) => ({ id, sighting })) : [];
    });
  }

  private async ask<Result>(
    serial: string,
    signal: AbortSignal,
    conclude: (sighting: Sighting, ids: string[]) => Promise<Result> | Result,
  ): Promise<Result> {
    const link = new Link(this.context, serial, signal);
    const ownSerial = deviceId.safeParse((await readIdentity(link)).ownSerial).data ?? null;
    const bootId = ownSerial === null ? null : parseBootId(await link.read(READ_BOOT_ID));
    const turns = this.turns.get(ownSerial ?? serial) ?? new Turns();
    this.turns.set(ownSerial ?? serial, turns);
    return turns.take(async () => {
      const { sameId, hasTwin } = await this.compareWithOthers(serial, ownSerial, bootId, signal);
      const hadTwin = [...this.entries.values()].some(({ seen }) => seen?.isShared && seen.ownSerial === ownSerial);
      const sighting = { serial, ownSerial, isShared: hasTwin || hadTwin };
      const evidence = { bootId, isListed: (other: string) => this.isListed(other) };
      const recordedIds = entriesOf(sighting, evidence, this.entries.values()).map((entry) => entry.serial);
      const firstId = this.context.options.ids?.get(serial) ?? sameId;
      return conclude(sighting, firstId === undefined ? recordedIds : [...new Set([firstId, ...recordedIds])]);
    });
  }

  /** Another serial with the same serial of its own is this device again, or else a twin that was made with it. */
  private async compareWithOthers(serial: string, ownSerial: string | null, bootId: string | null, stop: AbortSignal) {
    const found: { sameId?: string; hasTwin: boolean } = { hasTwin: false };
    for (const [other, { id, sighting, signal }] of this.routes) {
      if (signal.aborted) this.routes.delete(other);
      if (signal.aborted || other === serial || ownSerial === null || sighting.ownSerial !== ownSerial) continue;
      // One that does not answer is the port that this device has left.
      const otherBootId = await new Link(this.context, other, stop).read(READ_BOOT_ID).then(parseBootId, () => null);
      if (otherBootId === null || bootId === null) continue;
      if (otherBootId === bootId) found.sameId = id;
      else found.hasTwin = true;
    }
    return found;
  }

  private async newIdFor({ serial, ownSerial, isShared }: Sighting, stop: AbortSignal): Promise<string> {
    if (!isNetworkSerial(serial)) return serial;
    const isFree = !this.entries.has(serial);
    if (ownSerial !== null && !isShared) return isFree && (await this.isStored(serial, stop)) ? serial : ownSerial;
    if (isFree) return serial;
    throw new Error('It has no serial of its own, and its address is the id of another device. Name it with --id');
  }

  /** A guess while the service is away could split one device into two for good, so that is a failure. */
  private async isStored(id: string, stop: AbortSignal): Promise<boolean> {
    const { client } = this.context.options;
    try {
      await request(client, stop, (signal) => client.get('/v1/devices/{id}', { path: { id }, signal }));
      return true;
    } catch (error) {
      if (hasStatus(error, 400, 403, 404)) return false;
      throw error;
    }
  }

  /** A record that was matched by its boot id could not be found again after a reboot, and so never be released. */
  private async markAsSeen(id: string, sighting: Sighting): Promise<void> {
    const { stateDir, log } = this.context.options;
    const entry = this.entries.get(id);
    if (!entry || entry.seen) return;
    const seen = { ...sighting, serial: id };
    try {
      const file = await RecordFile.open(stateDir, id, log);
      entry.seen = file.record.seen = seen;
      await file.close();
    } catch (cause) {
      log({ level: 'warning', serial: sighting.serial, message: `its earlier record ${id} cannot be updated`, cause });
    }
  }

  private isListed(serial: string): boolean {
    return this.states.get(serial) === READY;
  }
}
