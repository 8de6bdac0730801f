import { pause, type Client } from '#client';
import type { WhatIf } from '#contract';
import { type PresetName, settingsOf } from '#rules';
import { CliError, formatTime, note, printJson, progressBar, routesOf } from '../common/index.js';
import { hoursOf, type HoursOptions, withEntry } from '../policy/schedule.js';
import type { Format } from './output.js';
import { printComparison, printComparisonCsv } from './print-comparison.js';

const POLL_MS = 250;
const PATIENCE_MS = 10_000;

interface WhatIfOptions extends Format, HoursOptions {
  constants?: string;
  preset?: string;
  api?: number;
  group?: string;
  device?: string;
  from?: string;
  to?: string;
  sample?: number;
}

async function untilFinished(client: Client, started: WhatIf): Promise<WhatIf> {
  const progress = progressBar('Replaying');
  let whatIf = started;
  try {
    for (let waitedMs = 0; whatIf.status === 'queued' || whatIf.status === 'running'; waitedMs += POLL_MS) {
      if (whatIf.status === 'running') progress.update(whatIf.progress.done, whatIf.progress.total);
      else if (waitedMs === PATIENCE_MS) note('Still waiting for a controller to take the job.');
      await pause(POLL_MS);
      whatIf = await client.get('/v1/what-if/{whatIfId}', { path: { whatIfId: whatIf.id } });
    }
    return whatIf;
  } finally {
    progress.stop();
  }
}

async function proposalOf(client: Client, options: WhatIfOptions) {
  const { constants } = options;
  // The service refuses a preset that it does not know, and names those that it does.
  const preset = options.preset as PresetName | undefined;
  const { base, path } = routesOf(options);
  const current = options.hours && (await client.get(`${base}/policy`, { path }));
  const hours = hoursOf(current?.schedule, options);
  if (!current || !hours) return { constants, policy: preset && { preset } };
  const schedule = withEntry(current.schedule, hours, { preset, constants });
  return { policy: { ...settingsOf(current), inherit: current.inherit, schedule } };
}

export async function runWhatIf(client: Client, options: WhatIfOptions): Promise<void> {
  const { api, group, device: deviceId, from, to, sample: sampleSize } = options;
  const body = { ...(await proposalOf(client, options)), api, group, deviceId, from, to, sampleSize };
  const whatIf = await untilFinished(client, await client.post('/v1/what-if', { body }));
  const { current, proposed, devices, sampled, progress } = whatIf;
  if (!current || !proposed) throw new CliError(whatIf.error ?? 'The replay failed.');
  if (options.json) return printJson(whatIf);

  const scope = `${sampled ? `a sample of ${progress.total} out of ` : ''}${devices} ${devices === 1 ? 'device' : 'devices'}`;
  note(`Replayed ${scope}, from ${formatTime(whatIf.from)} to ${formatTime(whatIf.to)}`);
  for (const warning of whatIf.warnings) note(warning);
  if (options.csv) printComparisonCsv(current, proposed);
  else printComparison(current, proposed);
}
