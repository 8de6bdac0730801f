/**
 * What people read for a value of the API, in the console, on the command line and in messages. A value that is not
 * here reads as itself, with spaces. JSON and CSV keep the values.
 */
const WORDS = {
  mode: { none: 'awake', light: 'light idle', deep: 'deep idle', maintenance: 'window' },
  contact: { never: 'never heard' },
  doubt: {
    'command-unconfirmed': 'unconfirmed command',
    'clock-wrong': 'wrong clock',
    'clock-stuck': 'stuck clock',
    'events-rejected': 'rejected events',
  },
  timeline: { recorded: 'observed' },
  standing: { temp: 'temporary' },
  activity: {
    alarm_allow_while_idle: 'alarm, allow while idle',
    alarm_exact_allow_while_idle: 'exact alarm, allow while idle',
    wifi_scan: 'Wi-Fi scan',
    gps: 'GPS',
    push_normal: 'push, normal priority',
    push_high_priority: 'push, high priority',
  },
  exposure: { all: 'all exemptions', entries: 'wanted entries', reports: "devices' own lists" },
  notification: {
    'device.transition': 'transition',
    'device.presence': 'presence',
    'device.contact': 'contact',
    'device.changed': 'device',
    'timeline.revised': 'revision',
    'whitelist.changed': 'whitelist',
  },
};

/** The command line also takes these for short. */
export const NOTIFICATION_WORDS = WORDS.notification;

type Table = Partial<Record<string, string>>;
export type WordKind = keyof typeof WORDS;

const capitalise = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** `rate_limited` gives `rate limited`, and `except-idle` and `exceptIdle` both give `except idle`. */
export function plainWord(value: string): string {
  return value.replace(/[_-]/g, ' ').replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

export function plainLabel(value: string): string {
  return capitalise(plainWord(value));
}

/** As it stands in a sentence or in a cell of the command line. */
export function wordFor(kind: WordKind, value: string): string {
  const table: Table = WORDS[kind];
  return table[value] ?? plainWord(value);
}

/** As it stands alone. */
export function labelFor(kind: WordKind, value: string): string {
  return capitalise(wordFor(kind, value));
}

/** The reason of a transition, which names a mode by its value when a report caused it. */
export function reasonInWords(reason: string): string {
  return reason.replace(
    /^reported (none|light|deep|maintenance)$/,
    (_, mode: string) => `${wordFor('timeline', 'recorded')} ${wordFor('mode', mode)}`,
  );
}

/** The people's words for those of `values` that have any, each with its value. */
export function wordsAmong<Value extends string>(values: readonly Value[]): [word: string, value: Value][] {
  // `none` is also a tier, so a table counts only if all of it is among the values.
  const tables = Object.values<Table>(WORDS).filter((table) =>
    Object.keys(table).every((key) => (values as readonly string[]).includes(key)),
  );
  return values.flatMap((value) =>
    tables.flatMap(({ [value]: word }): [string, Value][] => (word ? [[word, value]] : [])),
  );
}

/** What is left of a name without its letter case and its separators. */
export function bareName(text: string): string {
  return text.toLowerCase().replace(/[\s_,'-]/g, '');
}

/** The one of `values` that a person means by `text`: the value or its word, in any case and with any separators. */
export function valueOfWord<Value extends string>(values: readonly Value[], text: string): Value | undefined {
  const bare = bareName(text);
  return (
    values.find((value) => bareName(value) === bare) ??
    wordsAmong(values).find(([word]) => bareName(word) === bare)?.[1]
  );
}
