import { pause, retryDelayMs } from '#client';
import { Bell } from '#relay';
import { deviceRetryMs } from './link.js';
import type { ManagedDevice } from './managed-device.js';
import type { Session } from './session.js';

/**
 * A device is read early at two moments when it is awake anyway: when its screen goes off, since its user may just have
 * changed something, and when it enters deep idle, since only a dump says when that will end.
 */
const EARLY_POLL_MS = 60_000;
const HEALTHY_STREAM_MS = 60_000;
/** A device that the service is still registering does not wait out a long poll. */
const REGISTRATION_POLL_MS = 5000;

/** Keeps the log's stream open. When it breaks, a round finds out whether the device has gone or only logcat has. */
async function listen({ link, observer }: Session, pollMs: number, bell: Bell, onBreak: () => void): Promise<void> {
  for (let failures = 1; !link.signal.aborted; failures++) {
    const startedAt = performance.now();
    await observer.listen(() => bell.ring()).catch(() => undefined);
    if (performance.now() - startedAt > HEALTHY_STREAM_MS) failures = 1;
    await pause(deviceRetryMs(failures, pollMs), link.signal);
    onBreak();
  }
}

async function watchDesired({ context, watch }: ManagedDevice, session: Session, onChange: () => void): Promise<void> {
  const { signal } = session.link;
  let failures = 0;
  while (!signal.aborted) {
    let waitMs = context.options.servicePollMs;
    try {
      if (await session.refreshDesired()) onChange();
      if (watch.current === null) waitMs = Math.min(waitMs, REGISTRATION_POLL_MS);
      failures = 0;
    } catch (error) {
      if (signal.aborted) return;
      context.serviceTrouble.raise(error);
      waitMs = Math.max(waitMs, retryDelayMs(error, ++failures));
      // `unplug` does not wait for the service.
      if (failures === 1) onChange();
    }
    await pause(waitMs, signal);
  }
}

/**
 * Follows a connected device. The loops that it starts end when the session's signal aborts, which the caller must see
 * to even if this rejects. `onRound` hears of each round that ran to its end.
 */
export async function followDevice(device: ManagedDevice, session: Session, onRound: () => void): Promise<void> {
  const { devicePollMs } = device.context.options;
  const { signal } = session.link;
  const bell = new Bell();
  let roundIsDue = false;
  let lastRoundAt = performance.now();

  function callForRound(): void {
    roundIsDue = true;
    bell.ring();
  }

  void listen(session, devicePollMs, bell, callForRound);
  void watchDesired(device, session, callForRound);
  for (;;) {
    await bell.wait(Math.min(lastRoundAt + devicePollMs - performance.now(), session.switchAtMs - Date.now()), signal);
    const facts = await session.observer.takeArrivals();
    if (facts.length > 0) await device.file.save();
    device.uplink.nudge();
    if (signal.aborted) return;

    const worthALook = facts.some((fact) =>
      fact.type === 'screen' ? !fact.on : fact.type === 'observed' && fact.mode === 'deep',
    );
    const pollIsDue = performance.now() - lastRoundAt >= Math.min(devicePollMs, worthALook ? EARLY_POLL_MS : Infinity);
    roundIsDue ||= Date.now() >= session.switchAtMs;
    if (!roundIsDue && !pollIsDue && !session.hasBooted) continue;
    roundIsDue = false;
    await session.round();
    lastRoundAt = performance.now();
    onRound();
  }
}
