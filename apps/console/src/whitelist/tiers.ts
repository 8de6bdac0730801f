import type { Schemas } from '#client';

export const TIER_WORDS: Record<Schemas['Tier'], { label: string; effect: string }> = {
  user: { label: 'User', effect: 'exempt from Doze and App Standby' },
  'except-idle': { label: 'Except idle', effect: 'exempt from App Standby, but not Doze' },
  'removed-from-system': { label: 'Removed from system', effect: 'loses its built-in exemption' },
  none: { label: 'None', effect: "cancels a wider scope's entry" },
};
