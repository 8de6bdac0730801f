import { EXIT, note } from '../common/index.js';

/** npm passes on a Ctrl-C that the terminal has already sent, so a repeat this soon is not the user's. */
const ECHO_MS = 1000;
/** Under the 30 s that Compose and Kubernetes allow before they kill. */
const GRACE_MS = 25_000;
const PARENT_CHECK_MS = 500;

export interface Shutdown {
  signal: AbortSignal;
  /** Resolves once the process has been asked to stop. */
  requested: Promise<void>;
  request: () => void;
}

/** Turns signals into a request to stop. A second signal, or a stop that hangs, ends the process at once. */
export function watchForShutdown(): Shutdown {
  const controller = new AbortController();
  const requested = new Promise<void>((resolve) => controller.signal.addEventListener('abort', () => resolve()));
  let firstAtMs: number | undefined;

  function request(): void {
    if (firstAtMs === undefined) setTimeout(giveUp, GRACE_MS).unref();
    firstAtMs ??= performance.now();
    controller.abort();
  }

  const onSignal = () => (firstAtMs !== undefined && performance.now() - firstAtMs > ECHO_MS ? giveUp() : request());
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, onSignal);

  // npm runs a command through a shell, which dies of a signal without passing it on.
  if (['start', 'npx'].includes(process.env.npm_lifecycle_event ?? '')) {
    const parent = process.ppid;
    setInterval(() => process.ppid !== parent && request(), PARENT_CHECK_MS).unref();
  }
  return { signal: controller.signal, requested, request };
}

function giveUp(): never {
  note('Stopped without waiting for work in progress, which the next start takes up again.');
  process.exit(EXIT.failed);
}
