import type { Schemas } from '#client';
import { useLocation } from 'react-router';
import { useApi } from '../api/queries.js';
import { Caveats } from '../import/Caveats.js';
import { Loaded } from '../ui/Loaded.js';
import { Columns } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { describeAgreement, Findings } from './Findings.js';
import { Machines } from './machines/Machines.js';
import { QuietHours } from './QuietHours.js';
import { Timeline } from './timeline/Timeline.js';
import { useDevice } from './use-device.js';

export default function Overview() {
  const device = useDevice();
  const receipt = useLocation().state as Schemas['ImportReceipt'] | null;
  const diagnosis = useApi('/v1/devices/{id}/diagnosis', { path: { id: device.id } });
  const agreement = diagnosis.data && describeAgreement(diagnosis.data);
  return (
    <>
      {receipt && <Caveats reading={receipt} />}
      <Timeline id={device.id} />
      <Machines device={device} />
      <Columns widths={[1, 1]}>
        <Panel title="Findings" description={`From its latest week of events. ${agreement ?? ''}`}>
          <Loaded query={diagnosis}>{(found) => <Findings diagnosis={found} />}</Loaded>
        </Panel>
        <QuietHours id={device.id} />
      </Columns>
    </>
  );
}
