import { setTimeout as delay } from 'node:timers/promises';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';

const READ_TIMEOUT_MS = 3000;
const LATENCY_BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 10, 30, 60, 300];

/** The process's Prometheus metrics. Names get the prefix `dozefleet_`. */
export class Metrics {
  readonly registry = new Registry();

  constructor() {
    this.gauge('memory_bytes', "The process's resident memory.", () => Promise.resolve(process.memoryUsage.rss()));
    const cpu: Counter = new Counter({
      name: 'dozefleet_cpu_seconds_total',
      help: 'Processor time that the process has used.',
      registers: [this.registry],
      collect() {
        const { user, system } = process.cpuUsage();
        cpu.reset();
        cpu.inc((user + system) / 1e6);
      },
    });
  }

  counter<Label extends string>(name: string, help: string, labelNames: Label[] = []): Counter<Label> {
    return new Counter({ name: `dozefleet_${name}`, help, labelNames, registers: [this.registry] });
  }

  /** A histogram of durations, in seconds. */
  latency(name: string, help: string): Histogram {
    return new Histogram({ name: `dozefleet_${name}`, help, buckets: LATENCY_BUCKETS, registers: [this.registry] });
  }

  /** A value that is read at each scrape. It is NaN when `read` fails or hangs, so that an outage does not hide the others. */
  gauge(name: string, help: string, read: () => Promise<number>): void {
    const gauge: Gauge = new Gauge({
      name: `dozefleet_${name}`,
      help,
      registers: [this.registry],
      collect: async () =>
        gauge.set(await Promise.race([read().catch(() => NaN), delay(READ_TIMEOUT_MS, NaN, { ref: false })])),
    });
  }
}
