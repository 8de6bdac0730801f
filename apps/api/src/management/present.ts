import type { StoredDevice } from '#store/devices';
import { type Checkpoint, forecast, type Moment } from '#timeline';

/** A device's state at its own now, with all that admins have done to it applied. */
export function presentOf({ ledger }: StoredDevice, { now, silenceMs }: Moment): Checkpoint {
  return forecast(ledger.checkpoint, Math.max(now, ledger.recordedThrough), silenceMs).state;
}
