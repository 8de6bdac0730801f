import type { Mode } from '#doze';
import type { Bucket, Standing } from './words.js';

/** What is known of the limits other than Doze. What nobody has said is left out. */
export interface Conditions {
  charging?: boolean;
  bucket?: Bucket;
  batterySaver?: boolean;
  backgroundRestricted?: boolean;
  /** The app is running a service, a job or a receiver. */
  running?: boolean;
}

/** A device and an app at one instant. */
export interface Circumstances extends Conditions {
  api: number;
  mode: Mode;
  standings: readonly Standing[];
}

export function hasAny({ standings }: Circumstances, wanted: readonly Standing[]): boolean {
  return standings.some((standing) => wanted.includes(standing));
}
