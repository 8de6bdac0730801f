import { pause, type Client, type Schemas } from '#client';
import { formatTime, note, showScope, type Column } from '../common/index.js';

type Rollout = Schemas['Rollout'];

const POLL_MS = 1000;

export const ROLLOUT_COLUMNS: Column<Rollout>[] = [
  { header: 'ID', value: (rollout) => rollout.id, align: 'right' },
  { header: 'CHANGE', value: ({ kind, revision }) => (revision === null ? kind : `revision ${revision}`) },
  { header: 'SCOPE', value: showScope },
  { header: 'STARTED', value: (rollout) => formatTime(rollout.startedAt) },
  { header: 'IN THE MODEL', value: ({ reached, total }) => `${reached}/${total}`, align: 'right' },
  { header: 'STATUS', value: (rollout) => rollout.status },
];

/** Shows a roll-out's progress until it is done. */
export async function finishRollout(client: Client, started: Rollout): Promise<Rollout> {
  let rollout = started;
  if (rollout.status === 'running') note(`Roll-out ${rollout.id} goes on in the background if you stop watching.`);
  while (rollout.status === 'running') {
    const before = rollout.reached;
    await pause(POLL_MS);
    rollout = await client.get('/v1/rollouts/{rolloutId}', { path: { rolloutId: rollout.id } });
    if (rollout.status === 'running' && rollout.reached > before) note(`${rollout.reached} of ${rollout.total}`);
  }
  return rollout;
}
