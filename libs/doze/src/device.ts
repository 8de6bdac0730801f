import { resolveConstants, type Build } from './constants/defaults.js';
import type { Constants } from './constants/keys.js';
import { parseConstants, type WrittenConstants } from './constants/syntax.js';
import { knownApi, traitsOf, type Traits } from './traits.js';

/** A device as its owner describes it. Sensors and location providers are present unless it says otherwise. */
export interface DeviceDescription extends Build {
  motionSensor?: boolean;
  accelerometer?: boolean;
  networkLocation?: boolean;
  gps?: boolean;
  /** Overrides the level's `locates` trait, which is a build switch from API 24. */
  locates?: boolean;
  /** The stillness check answers "stationary" after this long. With null it answers only by a `sensing` input. */
  autoSensingMs?: number | null;
  constants?: WrittenConstants;
}

/** All that the rules read and never change. */
export interface Device {
  readonly api: number;
  readonly traits: Traits;
  readonly constants: Constants;
  readonly motionSensor: boolean;
  readonly accelerometer: boolean;
  readonly networkLocation: boolean;
  readonly gps: boolean;
  readonly autoSensingMs: number | null;
}

/** Two accelerometer readings five seconds apart take about this long. */
export const DEFAULT_AUTO_SENSING_MS = 8000;

export function describeDevice(description: DeviceDescription): Device {
  const api = knownApi(description.api);
  const traits = traitsOf(api);
  const locates = traits.marshmallow || (description.locates ?? traits.locates);
  const { motionSensor = true, accelerometer = true, networkLocation = true, gps = true } = description;
  const { autoSensingMs = DEFAULT_AUTO_SENSING_MS, constants = '' } = description;
  return {
    api,
    traits,
    constants: resolveConstants(description, parseConstants(constants, api).values),
    motionSensor,
    accelerometer,
    networkLocation: locates && networkLocation,
    gps: locates && gps,
    autoSensingMs,
  };
}
