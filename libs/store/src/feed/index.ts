export type { DeviceEntry, FeedEntry, TimelineEntry, WhitelistEntry } from './entries.js';
export { decodeEntries } from './entries.js';
export * from './feed.js';
