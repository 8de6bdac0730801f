import { Counter, Gauge, Histogram, Registry } from 'prom-client';

const LATENCY_BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 10, 30, 60, 300];

/** The process's Prometheus metrics. Names get the prefix `dozefleet_`. */
export class Metrics {
  readonly registry = new Registry();

  counter<Label extends string>(name: string, help: string, labelNames: Label[] = []): Counter<Label> {
    return new Counter({ name: `dozefleet_${name}`, help, labelNames, registers: [this.registry] });
  }

  /** A histogram of durations, in seconds. */
  latency(name: string, help: string): Histogram {
    return new Histogram({ name: `dozefleet_${name}`, help, buckets: LATENCY_BUCKETS, registers: [this.registry] });
  }

  /** A value that is read at each scrape. It is NaN when `read` fails, so that an outage does not hide the others. */
  gauge(name: string, help: string, read: () => Promise<number>): void {
    const gauge: Gauge = new Gauge({
      name: `dozefleet_${name}`,
      help,
      registers: [this.registry],
      collect: async () => gauge.set(await read().catch(() => NaN)),
    });
  }
}
