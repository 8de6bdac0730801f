import { plainLabel } from '#rules';
import { Select, TextInput } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { Search } from 'lucide-react';
import { useState } from 'react';
import { useAddress } from './address.js';

export type Choices = readonly (string | { value: string; label: string })[];

/** Options for a select, from words of the API. */
export function choicesOf(words: readonly string[]) {
  return words.map((value) => ({ value, label: plainLabel(value) }));
}

export const SELECT_LOOK = { size: 'xs', comboboxProps: { width: 'max-content', position: 'bottom-start' } } as const;

interface FilterProps {
  /** Its name in the page's address. */
  name: string;
  label: string;
  width?: number;
}

/** Without a `fallback` it can be cleared. */
export function ChoiceFilter(props: FilterProps & { choices: Choices; fallback?: string; searchable?: boolean }) {
  const { name, label, choices, fallback, searchable, width = 130 } = props;
  const address = useAddress();
  return (
    <Select
      {...SELECT_LOOK}
      w={width}
      aria-label={label}
      placeholder={label}
      data={choices}
      value={address.get(name) ?? fallback ?? null}
      onChange={(value) => address.set({ [name]: value })}
      searchable={searchable}
      allowDeselect={!fallback}
      clearable={!fallback}
      styles={{ dropdown: { minWidth: width } }}
    />
  );
}

const TYPING_PAUSE_MS = 250;

export function TextFilter({ name, label, width = 200 }: FilterProps) {
  const address = useAddress();
  // What is being typed; otherwise the address shows, which links and the back button also change.
  const [typed, setTyped] = useState<string | null>(null);
  const apply = useDebouncedCallback((text: string) => address.set({ [name]: text.trim() }), TYPING_PAUSE_MS);
  return (
    <TextInput
      type="search"
      size="xs"
      w={width}
      maxLength={128}
      aria-label={label}
      placeholder={label}
      leftSection={<Search size={14} />}
      value={typed ?? address.get(name) ?? ''}
      onChange={({ currentTarget: { value } }) => {
        setTyped(value);
        apply(value);
      }}
      onBlur={() => {
        apply.flush();
        setTyped(null);
      }}
    />
  );
}
