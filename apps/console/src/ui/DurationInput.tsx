import { DURATION_FORMS, parseDuration } from '#rules';
import { TextInput, type TextInputProps } from '@mantine/core';

/** A field for a length such as `30m`. The browser refuses to submit its form while it holds anything else. */
export function DurationInput(props: TextInputProps) {
  return (
    <TextInput
      description="A length such as 90s, 30m, 12h or 7d"
      {...props}
      onChange={({ currentTarget: input }) => {
        const valid = input.value.trim() === '' || (parseDuration(input.value) ?? -1) >= 0;
        input.setCustomValidity(valid ? '' : `Enter ${DURATION_FORMS}.`);
      }}
    />
  );
}

/** The milliseconds that such a field holds, if it was filled in. */
export function durationOf(field: string | undefined): number | undefined {
  return field === undefined ? undefined : parseDuration(field);
}

/** The time that lies such a field's length ahead. */
export function expiryOf(field: string | undefined): string | undefined {
  const lengthMs = durationOf(field);
  return lengthMs === undefined ? undefined : new Date(Date.now() + lengthMs).toISOString();
}
