import type { Mode } from '#doze';
import { CircleHelp, CloudMoon, Moon, PowerOff, Sun, Wrench, type LucideIcon } from 'lucide-react';
import type { Paint } from '../charts/paint.js';

interface ModeLook extends Paint {
  label: string;
  meaning: string;
  Icon: LucideIcon;
}

/** Each mode's one colour, with the icon and the texture that tell it apart without colour. */
export const MODE_LOOKS: Record<Mode, ModeLook> = {
  none: { label: 'Awake', meaning: 'No restrictions', Icon: Sun, colour: '#f4b955' },
  light: {
    label: 'Light idle',
    meaning: 'Network and jobs wait',
    Icon: CloudMoon,
    colour: '#58b7f0',
    texture: 'rising',
  },
  deep: { label: 'Deep idle', meaning: 'Alarms wait too', Icon: Moon, colour: '#5b55e0' },
  maintenance: {
    label: 'Window',
    meaning: 'Waiting work runs',
    Icon: Wrench,
    colour: '#17b982',
    texture: 'falling',
    raised: true,
  },
  off: { label: 'Off', meaning: 'Powered off', Icon: PowerOff, colour: '#667085', texture: 'crossed' },
  unknown: { label: 'Unknown', meaning: 'No data', Icon: CircleHelp, colour: '#a9b1c0', texture: 'dotted' },
};

/** Deepest first, as charts stack them. */
export const STACKED_MODES = ['deep', 'light', 'maintenance', 'none', 'off', 'unknown'] as const;

export const IDLE_MODES = ['light', 'deep'] as const;
