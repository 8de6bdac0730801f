import { Text } from '@mantine/core';
import { Reach } from '../scopes/Reach.js';
import type { Scope } from '../scopes/scope.js';
import { Action } from '../ui/Action.js';

interface ToggleProps {
  noun: 'webhook' | 'trigger';
  subject: Scope & { enabled: boolean };
  setEnabled: (enabled: boolean) => Promise<unknown>;
}

/** Pauses a webhook or a trigger, or lets it go on. */
export function Toggle({ noun, subject, setEnabled }: ToggleProps) {
  const { enabled } = subject;
  const verb = enabled ? 'Disable' : 'Enable';
  return (
    <Action
      label={verb}
      look="row"
      title={`${verb} this ${noun}?`}
      done={`${verb}d the ${noun}`}
      run={() => setEnabled(!enabled)}
    >
      <Text>
        {enabled ? 'Nothing is sent for what happens while it is disabled.' : 'It acts on what happens from now on.'}
      </Text>
      <Reach scope={subject} />
    </Action>
  );
}
