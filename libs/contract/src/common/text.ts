import { z } from 'zod';

export const MAX_ID_LENGTH = 128;

// PostgreSQL stores neither NUL nor half a surrogate pair, and control characters would steer a terminal.
const PRINTABLE = /^[^\p{Cc}\p{Cs}\p{Zl}\p{Zp}]*$/u;

/** One line of text that is safe to store and to print. */
export function printable(maxLength: number) {
  return z
    .string()
    .max(maxLength, `must be at most ${maxLength} characters`)
    .refine((text) => PRINTABLE.test(text), 'must be printable, with no control characters');
}

/** A name that also serves as a segment of a URL's path, where clients would resolve `.` and `..` away. */
export const identifier = printable(MAX_ID_LENGTH)
  .min(1, 'must not be empty')
  .refine((text) => text !== '.' && text !== '..', 'must not be "." or ".."');

export const deviceId = identifier.meta({
  description: "A device's id: 1 to 128 printable characters, but not `.` or `..`.",
  example: 'kiosk-17',
});
export const deviceParams = z.object({ id: deviceId });

/** Why a person did something, in their words. */
export const remark = printable(500);

export const packageName = z
  .string()
  .max(223, 'must be at most 223 characters')
  .regex(/^(?:android|[A-Za-z]\w*(?:\.[A-Za-z]\w*)+)$/, 'must be an Android package name, such as com.example.mail')
  .meta({ description: "An app's package name, in its exact letter case.", example: 'com.example.mail' });

/** A boolean in a query string, where a bare `?wait` is true. */
export const flag = z.stringbool({ truthy: ['true', '1', ''], falsy: ['false', '0'] });
