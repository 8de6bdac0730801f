import type { ReactNode, SubmitEvent } from 'react';

/** A form's named fields and the button pressed, trimmed. Those left empty are absent. */
export type Fields = Partial<Record<string, string>>;

export function Form({ onSubmit, children }: { onSubmit: (fields: Fields) => void; children: ReactNode }) {
  function submit(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    // React passes a dialog's events up to the form that opened it.
    event.stopPropagation();
    const fields: Fields = {};
    for (const [name, value] of new FormData(event.currentTarget, event.nativeEvent.submitter)) {
      if (typeof value === 'string' && value.trim()) fields[name] = value.trim();
    }
    onSubmit(fields);
  }
  return <form onSubmit={submit}>{children}</form>;
}
