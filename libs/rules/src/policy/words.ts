export const PRESET_NAMES = ['stock', 'aggressive', 'light-only', 'never-doze', 'compressed'] as const;
export type PresetName = (typeof PRESET_NAMES)[number];

export const FLAGS = ['deepEnabled', 'lightEnabled'] as const;
export type Flag = (typeof FLAGS)[number];

/** An error or a warning about a policy. */
export interface PolicyRemark {
  /** The constant at issue. */
  key: string | null;
  message: string;
}
