import { getHealth, getMetrics, getReadiness } from '#contract';
import { Controller } from '@nestjs/common';
import { Handles, Input, tryLater, type InputOf } from '../http/index.js';
import { Metrics } from '../runtime/index.js';
import { Readiness } from './readiness.js';

@Controller()
export class HealthController {
  constructor(
    private readonly readiness: Readiness,
    private readonly metrics: Metrics,
  ) {}

  @Handles(getHealth)
  health(): { status: 'ok' } {
    return { status: 'ok' };
  }

  @Handles(getReadiness)
  async ready(): Promise<{ status: 'ok' }> {
    const failing = await this.readiness.failing();
    if (failing.length > 0) throw tryLater(503, `Not ready: ${failing.join(', ')}.`);
    return { status: 'ok' };
  }

  @Handles(getMetrics)
  scrape(@Input() { reply }: InputOf<typeof getMetrics>): Promise<string> {
    void reply.type(this.metrics.registry.contentType);
    return this.metrics.registry.metrics();
  }
}
