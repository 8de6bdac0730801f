// Where people find the service, and how mail reaches them.

import { z } from 'zod';

function isPublicUrl(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname && text.length <= 200;
}

function isSmtpUrl(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && /^smtps?:$/.test(url.protocol) && url.hostname !== '' && url.hash === '';
}

export const alertVariables = z.object({
  DOZEFLEET_PUBLIC_URL: z
    .string()
    .refine(isPublicUrl, { error: "must be the console's address, such as https://doze.example.com", abort: true })
    .transform((text) => new URL(text).href.replace(/\/+$/, ''))
    .optional(),
  DOZEFLEET_SMTP_URL: z
    .string()
    .refine(isSmtpUrl, 'must be smtp://USER:PASSWORD@HOST:PORT or smtps://…, with special characters percent-encoded')
    .optional(),
  DOZEFLEET_SMTP_FROM: z
    .string()
    .regex(/^(?:[^\p{Cc}<>@]*<[^\s<>@]+@[^\s<>@]+>|[^\s<>@]+@[^\s<>@]+)$/u, 'must be an address, or NAME <ADDRESS>')
    .optional(),
});
