import { profileOfDump, type Dump, type SortedLists } from '#android';
import type { Identity } from '#android/shell';

/** What one look at a device showed. */
export interface Sight {
  identity: Identity;
  dump: Dump;
  lists: SortedLists;
  /** The listed apps that are restricted in the background, if the device says. */
  restricted?: string[] | undefined;
}

export function profileOf({ identity: { api, model, manufacturer }, dump }: Sight) {
  return { api, model, manufacturer, ...profileOfDump(dump) };
}
