export type { DeviceEntry, FeedEntry, LastStanding, TimelineEntry, WhitelistEntry } from './entries.js';
export * from './feed.js';
