import { setTimeout as delay } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';

const CHECK_TIMEOUT_MS = 2000;

/** What must hold for this process to do its job. Each service adds its own conditions as it starts. */
@Injectable()
export class Readiness {
  private readonly checks = new Map<string, () => Promise<unknown>>();

  /** `check` rejects when the condition does not hold. */
  require(name: string, check: () => Promise<unknown>): void {
    this.checks.set(name, check);
  }

  /** The names of the conditions that do not hold. */
  async failing(): Promise<string[]> {
    const results = await Promise.all(
      Array.from(this.checks, ([name, check]) =>
        Promise.race([
          check().then(
            () => [],
            () => [name],
          ),
          delay(CHECK_TIMEOUT_MS, [name], { ref: false }),
        ]),
      ),
    );
    return results.flat();
  }
}
