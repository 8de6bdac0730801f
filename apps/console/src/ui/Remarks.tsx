import { Alert, List } from '@mantine/core';
import { TriangleAlert } from 'lucide-react';

interface RemarksProps {
  title: string;
  colour?: string;
  remarks: readonly { message: string }[];
}

/** A few errors, warnings or doubts. Without any it shows nothing. */
export function Remarks({ title, colour = 'yellow', remarks }: RemarksProps) {
  if (remarks.length === 0) return null;
  return (
    <Alert color={colour} icon={<TriangleAlert size={18} />} title={title}>
      {remarks.map(({ message }, index) => (
        <div key={index}>{message}</div>
      ))}
    </Alert>
  );
}

/** The same for what may be hundreds, which scroll. */
export function RemarkList({ title, colour = 'yellow', remarks }: RemarksProps) {
  if (remarks.length === 0) return null;
  return (
    <Alert color={colour} title={title} py="xs">
      <List size="sm" mah={200} tabIndex={0} style={{ overflowY: 'auto', overflowWrap: 'anywhere' }}>
        {remarks.map(({ message }, index) => (
          <List.Item key={index}>{message}</List.Item>
        ))}
      </List>
    </Alert>
  );
}

/** What the service had to say of a webhook or a trigger that it has just created. */
export function Warnings({ of }: { of: readonly string[] }) {
  return of.map((warning) => (
    <Alert key={warning} color="yellow">
      {warning}
    </Alert>
  ));
}
