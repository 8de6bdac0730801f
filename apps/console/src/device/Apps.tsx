import type { Schemas } from '#client';
import { BUCKETS, labelFor } from '#rules';
import { Autocomplete, Box, Button, Checkbox, Group, Select, Stack, Text } from '@mantine/core';
import { CircleHelp } from 'lucide-react';
import { useApi } from '../api/queries.js';
import { StateBadge } from '../modes/Basis.js';
import { useAddress } from '../ui/address.js';
import { DataTable, type Column } from '../ui/DataTable.js';
import { Empty } from '../ui/Empty.js';
import { choicesOf } from '../ui/filters.js';
import { Form } from '../ui/Form.js';
import { Loaded } from '../ui/Loaded.js';
import { Panel } from '../ui/Panel.js';
import { Remarks } from '../ui/Remarks.js';
import { Status } from '../ui/Tag.js';
import { Time } from '../ui/Time.js';
import { useDevice } from './use-device.js';

const RESTRICTED = ' It is restricted in the background, which no whitelist lifts.';

const COLUMNS: Column<Schemas['Decision']>[] = [
  { header: 'Activity', cell: ({ activity }) => labelFor('activity', activity) },
  { header: 'Verdict', cell: ({ verdict }) => <Status word={verdict} /> },
  { header: 'Why', cell: ({ because }) => because, prose: true },
  {
    header: 'May still apply',
    cell: ({ mayApply }) => (
      <span title={mayApply.map(({ note }) => note).join('\n')}>{mayApply.map(({ code }) => code).join(', ')}</span>
    ),
    prose: true,
  },
  { header: 'Until', cell: ({ until }) => <Time at={until} />, numeric: true },
];

export default function Apps() {
  const { id } = useDevice();
  const address = useAddress();
  const app = address.get('package');
  const situation = {
    bucket: address.choice('bucket', BUCKETS),
    foreground: address.get('foreground') === 'true',
    running: address.get('running') === 'true',
  };
  const listed = useApi('/v1/devices/{id}/whitelist', { path: { id }, pace: 'slow' });
  const decisions = useApi('/v1/devices/{id}/decision', {
    path: { id },
    query: { package: app ?? '', ...situation },
    enabled: app !== undefined,
  });
  const answer = decisions.data;
  const description = answer
    ? `Its standing is “${labelFor('standing', answer.standing)}”, by the ${answer.basis} whitelist.${answer.backgroundRestricted ? RESTRICTED : ''}`
    : 'What Doze lets an app do in the mode that the device is in.';
  return (
    <Panel title="Can this app do this now?" description={description} flush>
      <Box px="md" pb="md">
        <Form
          onSubmit={({ package: name, bucket, foreground, running }) =>
            address.set({ package: name, bucket, foreground, running })
          }
        >
          <Group align="end" gap="sm">
            <Autocomplete
              name="package"
              label="Package"
              placeholder="com.example.mail"
              w={240}
              required
              defaultValue={app}
              data={listed.data?.items.map((entry) => entry.package)}
            />
            <Select
              name="bucket"
              label="Standby bucket"
              placeholder="Ignore"
              w={160}
              data={choicesOf(BUCKETS)}
              defaultValue={situation.bucket}
              clearable
            />
            <Checkbox
              name="foreground"
              value="true"
              label="In the foreground"
              mb={8}
              defaultChecked={situation.foreground}
            />
            <Checkbox
              name="running"
              value="true"
              label="Running a service or a job"
              mb={8}
              defaultChecked={situation.running}
            />
            <Button type="submit">Check</Button>
          </Group>
        </Form>
        {answer && (
          <Stack gap="xs" mt="sm">
            <Group gap="xs">
              <Text size="sm" c="dimmed">
                The verdicts rest on
              </Text>
              <StateBadge of={{ ...answer, basis: answer.stateBasis }} />
            </Group>
            <Remarks title="These verdicts are in doubt" remarks={answer.doubts} />
          </Stack>
        )}
      </Box>
      {app === undefined ? (
        <Empty icon={CircleHelp} title="Name an app">
          You get a verdict for network, alarms, jobs, push and more, each with its reason.
        </Empty>
      ) : (
        <Loaded query={decisions} height={300}>
          {(found) => (
            <DataTable
              label="Decisions"
              rows={'items' in found ? found.items : [found]}
              columns={COLUMNS}
              rowKey={({ activity }) => activity}
            />
          )}
        </Loaded>
      )}
    </Panel>
  );
}
