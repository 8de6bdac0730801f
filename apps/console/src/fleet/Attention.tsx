import { DAY_MS, MINUTE_MS } from '#rules';
import { Loader, Text } from '@mantine/core';
import {
  AlarmClockOff,
  CircleCheck,
  Eye,
  GitCompareArrows,
  MailQuestion,
  MailX,
  TriangleAlert,
  Unplug,
  WifiOff,
  type LucideIcon,
} from 'lucide-react';
import { Link } from 'react-router';
import { queryPeriod } from '../analytics/series.js';
import { useApi } from '../api/queries.js';
import { useWordsForAll } from '../scopes/scope.js';
import { Note } from '../ui/Facts.js';
import { countOf, formatCount, NOTHING } from '../ui/format.js';
import { Panel } from '../ui/Panel.js';
import { PRESETS } from '../ui/period.js';
import { useNow } from '../ui/Time.js';
import { usePlace } from './filter.js';
import classes from './fleet.module.css';

/** Lists without a total are counted this far. */
const COUNTED = 100;
/** Finding the devices without deep idle reads a day of the whole fleet, so it is done less often. */
const SLEEPLESS_EVERY_MS = 5 * MINUTE_MS;
/**
 * A fleet up to this size waits for the rollups. Without them a history that has just arrived, such as the demo's,
 * would show as a count of 0 until the next read.
 */
const MAX_DEVICES_FOR_EXACT_COUNT = 10_000;

export function Attention() {
  const place = usePlace();
  const summary = useApi('/v1/analytics/summary', { query: place.query });
  const devicesWith = (filter: string): string => {
    const { group = '', label = [], api = '' } = place.query ?? {};
    const kept = [['group', group], ['api', `${api}`], ...label.map((each) => ['label', each])];
    return `/?${new URLSearchParams([filter.split('='), ...kept.filter(([, value]) => value)])}#devices`;
  };
  const all = useWordsForAll();
  const everywhere = place.query ? `, in ${all}` : '';
  const nowMs = useNow();
  const isSmallFleet = summary.data !== undefined && summary.data.devices <= MAX_DEVICES_FOR_EXACT_COUNT;
  const sleepless = useApi('/v1/analytics/never-deep', {
    query: {
      ...queryPeriod(PRESETS['24h'], nowMs - (nowMs % SLEEPLESS_EVERY_MS)),
      maxLagMs: isSmallFleet ? 0 : SLEEPLESS_EVERY_MS,
      findings: false,
      limit: 1,
      ...place.query,
    },
    enabled: !summary.isPending,
    pace: 'once',
    keep: true,
  });
  const outOfStep = useApi('/v1/out-of-step', { query: { limit: COUNTED }, pace: 'slow' });
  const requests = useApi('/v1/exemption-requests', { query: { status: 'pending', limit: COUNTED } });
  const rejected = useApi('/v1/rejections', {
    query: { from: nowMs - (nowMs % MINUTE_MS) - DAY_MS, limit: COUNTED },
    pace: 'once',
    keep: true,
  });
  const { devices, contact, doubts, modes, presence } = summary.data ?? {};
  return (
    <Panel title="Needs attention" description={place.words && `For ${place.words}`} flush>
      <Concern
        name="Silent"
        meaning="Not heard when they could have spoken"
        icon={WifiOff}
        to={devicesWith('contact=silent')}
        count={contact?.silent}
        unknown={contact?.never}
        devices={devices}
        error={summary.error}
      />
      <Concern
        name="Never heard"
        meaning="Registered, but have sent nothing"
        icon={Unplug}
        to={devicesWith('contact=never')}
        count={contact?.never}
        error={summary.error}
      />
      <Concern
        name="Overdue"
        meaning="Report their mode, and missed a window"
        icon={AlarmClockOff}
        to={devicesWith('presence=overdue')}
        count={presence?.overdue}
        unknown="some"
        error={summary.error}
      />
      {doubts && doubts.any > 0 && (
        <Concern
          name="In doubt"
          meaning="May not be in the state that is shown"
          icon={TriangleAlert}
          to={devicesWith('doubt=any')}
          count={doubts.any}
        />
      )}
      {Boolean(rejected.data?.items.length) && (
        <Concern
          name={`Rejected events${everywhere}`}
          meaning="Devices that had any in the last 24 hours"
          icon={MailX}
          to="/#rejections"
          count={rejected.data?.items.length}
          more={Boolean(rejected.data?.next)}
        />
      )}
      <Concern
        name="No deep idle"
        meaning="Not once in the last 24 hours"
        icon={Eye}
        to="/analytics/never-deep?period=24h"
        count={sleepless.data?.total}
        unknown={modes?.unknown ?? 'some'}
        devices={devices}
        error={sleepless.error}
      />
      <Concern
        name={`Out of step${everywhere}`}
        meaning="Report other settings than those wanted"
        icon={GitCompareArrows}
        to="/whitelist/out-of-step"
        count={outOfStep.data?.items.length}
        more={Boolean(outOfStep.data?.next)}
        unknown={outOfStep.data?.unreported}
        devices={outOfStep.data?.devices}
        error={outOfStep.error}
      />
      <Concern
        name={`Requests${everywhere}`}
        meaning="Apps that wait for an exemption"
        icon={MailQuestion}
        to="/whitelist/requests"
        count={requests.data?.items.length}
        more={Boolean(requests.data?.next)}
        error={requests.error}
      />
    </Panel>
  );
}

interface ConcernProps {
  name: string;
  meaning: string;
  icon: LucideIcon;
  to: string;
  count?: number;
  /** The count is only a lower bound. */
  more?: boolean;
  /** How many of all `devices` have told nothing that bears on it. Unless there are none, a count of 0 is no all-clear. */
  unknown?: number | 'some';
  devices?: number;
  error?: Error | null;
}

function Concern({ name, meaning, icon, to, count, more, unknown = 0, devices, error }: ConcernProps) {
  const Icon = count === 0 && !more && unknown === 0 ? CircleCheck : icon;
  const isBlind = count === 0 && unknown === devices;
  const gap =
    count === 0 && typeof unknown === 'number' && unknown > 0 ? `Not known for ${countOf(unknown, 'device')}` : null;
  const tone = count ? 'warning' : Icon === CircleCheck ? 'good' : 'quiet';
  const pending = error ? NOTHING : <Loader size={14} role="status" aria-label="Loading" />;
  return (
    <Link to={to} className={classes.concern}>
      <Icon size={20} color={`var(--${tone})`} />
      <div>
        <Text fw={500}>{name}</Text>
        <Note>{count === undefined && error ? error.message : (gap ?? meaning)}</Note>
      </div>
      <Text span size="xl" fw={600} c={count ? undefined : 'dimmed'}>
        {count === undefined ? pending : isBlind ? NOTHING : `${formatCount(count)}${more ? '+' : ''}`}
      </Text>
    </Link>
  );
}
