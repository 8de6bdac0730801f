import { checkJobVersion, type Queues } from '../connection/index.js';

const FORMAT_VERSION = 1;
const NAME = 'what-if';

interface WhatIfJob {
  version: number;
  id: string;
}

/** A job only names a stored what-if. Adding one that is already queued or running does nothing. */
export async function queueWhatIf(queues: Queues, id: string): Promise<void> {
  const options = { jobId: `what-if-${id}`, removeOnComplete: true, removeOnFail: true };
  await queues.producer<WhatIfJob>(NAME).add('replay', { version: FORMAT_VERSION, id }, options);
}

/** One at a time, so that replays never crowd out a controller's events. */
export function consumeWhatIfs(queues: Queues, handle: (id: string) => Promise<void>): void {
  queues.consume<WhatIfJob>(
    NAME,
    async ({ data: { version, id } }) => {
      checkJobVersion(version, FORMAT_VERSION);
      await handle(id);
    },
    { concurrency: 1 },
  );
}
