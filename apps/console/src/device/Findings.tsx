import type { Schemas } from '#client';
import { Group, Stack, Text } from '@mantine/core';
import { CircleCheck, Info, TriangleAlert } from 'lucide-react';
import { Empty } from '../ui/Empty.js';
import { formatLength, formatShare } from '../ui/format.js';

type Diagnosis = Pick<Schemas['Diagnosis'], 'findings' | 'learned' | 'agreement' | 'comparedMs'>;

export function describeAgreement({ agreement, comparedMs }: Diagnosis): string | undefined {
  if (agreement === null) return undefined;
  return `The model agrees with the device ${formatShare(agreement)} of the time, over ${formatLength(comparedMs)}.`;
}

export function Findings({ diagnosis: { findings, learned } }: { diagnosis: Diagnosis }) {
  if (findings.length + learned.length === 0) return <Empty icon={CircleCheck} title="Nothing stands out" />;
  return (
    <Stack>
      {findings.map(({ code, ...finding }, index) => (
        <Finding key={code + index} {...finding} />
      ))}
      {learned.map(({ key, learnedMs, expectedMs, samples }) => (
        <Finding
          key={key}
          severity="notice"
          title={`${key} differs on this device`}
          evidence={`${samples} samples show ${formatLength(learnedMs)}, where ${formatLength(expectedMs)} was expected.`}
          remedy=""
        />
      ))}
    </Stack>
  );
}

function Finding({ severity, title, evidence, remedy }: Omit<Schemas['Finding'], 'code'>) {
  const [Icon, colour] = severity === 'problem' ? [TriangleAlert, 'var(--bad)'] : [Info, 'var(--accent)'];
  return (
    <Group wrap="nowrap" align="start" gap="sm">
      <Icon size={18} color={colour} role="img" aria-label={severity} style={{ flex: 'none', marginTop: 2 }} />
      <div>
        <Text fw={600}>{title}</Text>
        <Text size="sm">{evidence}</Text>
        <Text size="sm" c="dimmed" mt={2}>
          {remedy}
        </Text>
      </div>
    </Group>
  );
}
