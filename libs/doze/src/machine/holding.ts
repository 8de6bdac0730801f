import type { MachineState } from './state.js';

// Android takes every step. A model that follows a device's own reports must not run ahead of them, so it can have
// the steps that change the mode marked as held instead.

/** Whether a step into idle, or out of Doze altogether, is held. */
export function holdsModeChange({ holding }: MachineState): boolean {
  return holding === 'modeChanges';
}

/** Whether a step that opens a maintenance window is held. */
export function holdsWindow({ holding, restriction }: MachineState): boolean {
  return holding === 'modeChanges' || (holding === 'windows' && restriction !== 'none');
}
