import { Button, Code, Paper } from '@mantine/core';
import { FileUp, Smartphone } from 'lucide-react';
import { Link } from 'react-router';
import { Empty } from '../ui/Empty.js';
import { Columns } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { Snippet } from '../ui/Snippet.js';

const SEND_EVENT = `curl ${location.origin}/v1/events \\
  -H "Authorization: Bearer $DOZEFLEET_KEY" \\
  -d '{"deviceId": "my-phone", "at": '$(date +%s)', "type": "screen", "on": false}'`;

export function FirstDevice() {
  return (
    <>
      <Paper withBorder>
        <Empty icon={Smartphone} title="Connect your first device">
          A device registers itself with its first event, and shows here at once. To look around first, run{' '}
          <Code>dozefleet up --demo</Code>.
        </Empty>
      </Paper>
      <Panel
        title="Send an event"
        description="From an agent, an MDM or a shell. DOZEFLEET_KEY is an admin or ingest key."
      >
        <Snippet>{SEND_EVENT}</Snippet>
      </Panel>
      <Columns widths={[1, 1]}>
        <Panel
          title="Connect over adb"
          description="Follows every device that your adb server lists. No app is needed."
        >
          <Snippet>{`DOZEFLEET_URL=${location.origin} dozefleet bridge`}</Snippet>
        </Panel>
        <Panel title="Import a file" description="A bugreport, a battery history or a logcat becomes a timeline.">
          <Button component={Link} to="/import" variant="default" leftSection={<FileUp size={16} />}>
            Choose a file
          </Button>
        </Panel>
      </Columns>
    </>
  );
}
