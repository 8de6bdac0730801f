/** The tiers of Android that an admin can put a package on. */
export const WANTED_TIERS = ['user', 'except-idle', 'removed-from-system'] as const;
export type WantedTier = (typeof WANTED_TIERS)[number];

/** `none` cancels the entry of a wider scope. */
export const TIERS = [...WANTED_TIERS, 'none'] as const;
export type Tier = (typeof TIERS)[number];

export const TEMPORARY_REASONS = ['sms', 'mms', 'notification', 'push'] as const;
export type TemporaryReason = (typeof TEMPORARY_REASONS)[number];
