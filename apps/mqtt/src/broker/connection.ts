import { pause } from '#client';
import { codeOf, doubling, Trouble, within, type Log } from '#relay';
import { connect, type IClientOptions, type IPublishPacket, type MqttClient } from 'mqtt';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;
const CONNECT_TIMEOUT_MS = 15_000;
const KEEP_ALIVE_SECONDS = 30;
/** How long acknowledgements that have been written get to leave before the socket is closed. */
const PARTING_MS = 1000;

/** MQTT 3.1.1's answers for a wrong protocol level, client id, password or user. Only 3, "unavailable", may pass. */
const LASTING_REFUSALS = [1, 2, 4, 5];
const TLS_FAULT = /CERT|UNABLE_TO_VERIFY|^ERR_(?:SSL|OSSL)_|^EPROTO$/;

export interface BrokerOptions {
  /** Without a user or a password, so that it can be logged. */
  url: string;
  username?: string;
  password?: string;
  /** As PEM. Without `ca`, Node's own authorities are trusted. */
  tls?: { ca?: Buffer; cert?: Buffer; key?: Buffer };
}

export interface Session extends Pick<IClientOptions, 'clientId' | 'clean' | 'will'> {
  /** Is awaited before each attempt to connect. */
  beforeConnecting?(stop: AbortSignal): Promise<void>;
  /** A message is acknowledged, and the next one read, once this has resolved. A rejection ends the connection. */
  onMessage(packet: IPublishPacket): Promise<void> | void;
  /** Uses a connection. `signal` aborts when that ends, and a rejection ends it. `isResumed`: the broker had a session. */
  onConnect(client: MqttClient, signal: AbortSignal, isResumed: boolean): Promise<void>;
  /** Has the broker publish the will at a stop too, and not only when the connection is lost. */
  alwaysLeavesWill?: boolean;
}

/** The broker does not accept this client, or this client does not trust the broker. */
export class BrokerRefusalError extends Error {
  readonly isAboutTls = isTlsFault(this.cause);
}

const isTlsFault = (error: unknown): boolean => TLS_FAULT.test(String(codeOf(error)));
const isLasting = (error: unknown): boolean => isTlsFault(error) || LASTING_REFUSALS.includes(Number(codeOf(error)));

/** The user's broker. Each connection has a client of its own, so no acknowledgement can stray into the next one. */
export class Broker {
  private readonly trouble: Trouble;
  private hasConnected = false;

  constructor(
    private readonly options: BrokerOptions,
    log: Log,
  ) {
    this.trouble = new Trouble(log, { begins: `waiting for the broker at ${options.url}`, ends: 'the broker is back' });
  }

  /**
   * Keeps a session connected until `stop` aborts. It rejects only for a refusal before any connection has worked,
   * which is a wrong setting. A later one may be the broker's own trouble, and is waited out.
   */
  async keep(session: Session, stop: AbortSignal): Promise<void> {
    let failures = 0;
    while (!stop.aborted) {
      await session.beforeConnecting?.(stop);
      const startedAt = performance.now();
      const fault = await within(stop, (connection) => this.connectOnce(session, connection));
      if (stop.aborted) return;
      if (!this.hasConnected && isLasting(fault)) {
        throw new BrokerRefusalError(`Cannot use the broker at ${this.options.url}`, { cause: fault });
      }
      this.trouble.raise(fault);
      failures = performance.now() - startedAt > LONGEST_RETRY_MS ? 1 : failures + 1;
      await pause(doubling(FIRST_RETRY_MS, failures, LONGEST_RETRY_MS), stop);
    }
  }

  /** Gives what ended the connection. */
  private async connectOnce(session: Session, connection: AbortController): Promise<unknown> {
    const { signal } = connection;
    if (signal.aborted) return signal.reason;
    const end = (cause: unknown) => connection.abort(cause);
    const ended = new Promise((resolve) => signal.addEventListener('abort', resolve));
    const client = this.open(session);
    let handling: Promise<unknown> = Promise.resolve();

    client.handleMessage = (packet, acknowledge) => {
      if (signal.aborted) return;
      handling = (async () => session.onMessage(packet))().then(() => acknowledge(), end);
    };
    client.on('error', end).on('close', () => end(new Error('it closed the connection')));
    client.on('connect', ({ sessionPresent }) => {
      this.hasConnected = true;
      this.trouble.clear();
      session.onConnect(client, signal, sessionPresent).catch(end);
    });

    await ended;
    await handling;
    if (client.connected && !session.alwaysLeavesWill) {
      await within(undefined, ({ signal }) => Promise.race([client.endAsync(), pause(PARTING_MS, signal)]));
    }
    client.end(true);
    client.stream.destroy();
    return signal.reason;
  }

  private open({ clientId, clean, will }: Session): MqttClient {
    const { url, username, password, tls } = this.options;
    const timing = { reconnectPeriod: 0, connectTimeout: CONNECT_TIMEOUT_MS, keepalive: KEEP_ALIVE_SECONDS };
    return connect(url, { clientId, clean, will, username, password, ...tls, ...timing });
  }
}
