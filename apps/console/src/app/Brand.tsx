import { Group, Text } from '@mantine/core';
import logo from './logo.svg';

export function Brand({ nameClass }: { nameClass?: string }) {
  return (
    <Group gap={10} wrap="nowrap">
      <img src={logo} alt="" width={28} height={28} />
      <Text span fw={650} fz={17} lts={-0.3} className={nameClass}>
        dozefleet
      </Text>
    </Group>
  );
}
