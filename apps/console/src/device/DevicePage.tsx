import { labelFor, plainLabel, reachInWords } from '#rules';
import { Group, Paper, Text } from '@mantine/core';
import { Outlet } from 'react-router';
import { useApi } from '../api/queries.js';
import { AllowEnrolment } from '../enrolment/AllowEnrolment.js';
import { PresenceBadge, StateBadge } from '../modes/Basis.js';
import { Fact, Facts } from '../ui/Facts.js';
import { countOf, formatClock } from '../ui/format.js';
import { Loaded } from '../ui/Loaded.js';
import { Page, Tabs } from '../ui/Page.js';
import { Remarks } from '../ui/Remarks.js';
import { Status, Tag } from '../ui/Tag.js';
import { deviceAddress, TextLink } from '../ui/TextLink.js';
import { Time, useNow } from '../ui/Time.js';
import { DeleteDevice, EditDevice } from './DeviceActions.js';
import { useDeviceId, type Device } from './use-device.js';

export default function DevicePage() {
  const id = useDeviceId() ?? '';
  const query = useApi('/v1/devices/{id}', { path: { id } });
  const known = query.data;
  const home = deviceAddress(id);
  return (
    <Page
      key={id}
      title={id}
      badges={known && <Headline device={known} />}
      description={known && <Identity device={known} />}
      actions={
        known && (
          <>
            <EditDevice device={known} />
            <AllowEnrolment id={known.id} />
            <DeleteDevice device={known} />
          </>
        )
      }
    >
      <Loaded query={query} height={400}>
        {(device) => (
          <>
            <Present device={device} />
            <Remarks title="This state is in doubt" remarks={device.doubts} />
            <Tabs
              views={{
                Timeline: home,
                Apps: `${home}/apps`,
                Whitelist: `${home}/whitelist`,
                Constants: `${home}/constants`,
                Commands: `${home}/commands`,
                History: `${home}/history`,
              }}
            />
            <Outlet context={device} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

/** The presence of a device that is not being heard is only what the model makes of it. */
function Headline({ device }: { device: Device }) {
  const { contact } = device;
  if (contact === 'never') return <Tag tone="warning">{labelFor('contact', contact)}</Tag>;
  return contact === 'silent' ? <Status word={contact} /> : <PresenceBadge of={device} />;
}

function Identity({ device: { manufacturer, model, api, assumed, group, labels } }: { device: Device }) {
  const make = [manufacturer, model].filter(Boolean).join(' ');
  return (
    <Group gap="4px 12px">
      {make && <span>{make}</span>}
      <span>
        API {api} {assumed && '(assumed)'}
      </span>
      {group !== null && <TextLink to={`/?${new URLSearchParams({ group })}#devices`}>{group}</TextLink>}
      {Object.entries(labels).map(([name, value]) => (
        <Tag key={name} title={`${name}=${value}`}>
          {name}={value}
        </Tag>
      ))}
    </Group>
  );
}

function NextWindow({ device: { nextWindow, presence, contact } }: { device: Device }) {
  const nowMs = useNow();
  if (presence === 'overdue')
    return (
      <Fact name="Next window" note="It missed the last one">
        Unknown
      </Fact>
    );
  if (contact === 'silent')
    return (
      <Fact name="Next window" note="It is silent">
        Unknown
      </Fact>
    );
  if (!nextWindow)
    return (
      <Fact name="Next window" note="None in sight">
        {null}
      </Fact>
    );
  const [earliest, latest] = [formatClock(nextWindow.earliest), formatClock(nextWindow.latest)];
  return (
    <Fact name="Next window" note={earliest === latest ? `At ${earliest}` : `Between ${earliest} and ${latest}`}>
      {Date.parse(nextWindow.at) > nowMs ? <Time at={nextWindow.at} /> : 'Due now'}
    </Fact>
  );
}

function Reachability({ device }: { device: Device }) {
  const { answer, reason } = reachInWords(device);
  return (
    <Fact name="Reachable" note={reason && plainLabel(reason)}>
      {plainLabel(answer)}
    </Fact>
  );
}

function Present({ device }: { device: Device }) {
  return (
    <Paper withBorder px="md" py="sm">
      <Facts>
        <Fact name="Mode" note={device.reporting ? 'It reports its mode' : 'It does not report its mode'}>
          <StateBadge of={device} />
        </Fact>
        <Fact name="Last change" note={device.reason && plainLabel(device.reason)}>
          <Time at={device.since} />
        </Fact>
        <NextWindow device={device} />
        <Reachability device={device} />
        <Fact
          name="Last heard"
          note={device.lastRejection && `${countOf(device.lastRejection.count, 'event')} rejected so far`}
        >
          {device.lastHeardAt ? <Time at={device.lastHeardAt} /> : 'Never'}
        </Fact>
      </Facts>
      {device.learned.map(({ key, message }) => (
        <Text key={key} size="sm" c="dimmed" mt={4}>
          {message}
        </Text>
      ))}
    </Paper>
  );
}
