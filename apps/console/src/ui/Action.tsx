import { Alert, Button, Group, Modal, Stack } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { useMutation, useQueryClient } from '@tanstack/react-query';
import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { useCanEdit } from '../session/caller.js';
import { Form, type Fields } from './Form.js';
import { showSuccess } from './notices.js';

const LOOKS = {
  primary: { variant: 'filled', size: 'xs' },
  plain: { variant: 'default', size: 'xs' },
  row: { variant: 'subtle', size: 'compact-xs' },
} as const;

interface DialogProps<Result> {
  /** The text of the button that confirms. The default is `label`. */
  confirm?: string;
  destructive?: boolean;
  run: (fields: Fields) => Promise<Result>;
  /** What to say afterwards: a passing notice, or content that stays in the dialog, such as a new secret. Text from a function is a notice too. */
  done: string | ((result: Result) => ReactNode);
  onDone?: (result: Result) => unknown;
  /** The question, or the fields of the form. */
  children: ReactNode;
}

interface ActionProps<Result> extends DialogProps<Result> {
  label: string;
  title: string;
  icon?: LucideIcon;
  look?: keyof typeof LOOKS;
  disabled?: boolean;
  /** Offered to viewers too, since it changes only what is their own. */
  forAnyone?: boolean;
  /** Resets choices that the caller keeps as state, so that each use starts from the safe default. */
  onOpen?: () => void;
}

/** Every change goes through this: a button, hidden from viewers, whose dialog asks first and shows any refusal. */
export function Action<Result>(props: ActionProps<Result>) {
  const { label, title, icon: Icon, look = 'plain', disabled, forAnyone, onOpen, ...dialog } = props;
  const [opened, { open, close }] = useDisclosure(false, { onOpen });
  if (!useCanEdit() && !forAnyone) return null;
  const colours = dialog.destructive && look !== 'primary' ? { color: 'red', c: 'var(--bad)' } : {};
  return (
    <>
      <Button {...LOOKS[look]} {...colours} leftSection={Icon && <Icon size={14} />} disabled={disabled} onClick={open}>
        {label}
      </Button>
      <Modal opened={opened} onClose={close} title={title} size={500} closeOnClickOutside={false}>
        <Dialog confirm={label} {...dialog} close={close} />
      </Modal>
    </>
  );
}

function Dialog<Result>(props: DialogProps<Result> & { close: () => void }) {
  const { confirm, destructive, run, done, onDone, close, children } = props;
  const cache = useQueryClient();
  const sayingOf = (result: Result) => (typeof done === 'string' ? done : done(result));
  const change = useMutation({
    mutationFn: async (fields: Fields) => run(fields),
    gcTime: 0,
    async onSuccess(result) {
      const message = sayingOf(result);
      if (typeof message === 'string') {
        showSuccess(message);
        close();
      }
      await onDone?.(result);
      void cache.invalidateQueries();
    },
  });

  const saying = change.isSuccess ? sayingOf(change.data) : '';
  if (typeof saying !== 'string') {
    return (
      <Stack>
        {saying}
        <Button onClick={close} ml="auto" autoFocus>
          Done
        </Button>
      </Stack>
    );
  }
  return (
    <Form onSubmit={change.mutate}>
      <Stack gap="sm">
        {children}
        {change.error && <Alert color="red">{change.error.message}</Alert>}
        <Group justify="end" gap="xs" mt="xs">
          <Button variant="default" onClick={close}>
            Cancel
          </Button>
          <Button type="submit" color={destructive ? 'red' : undefined} loading={change.isPending}>
            {confirm}
          </Button>
        </Group>
      </Stack>
    </Form>
  );
}
