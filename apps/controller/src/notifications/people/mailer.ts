import { isLoopback, type Settings } from '#platform/settings';
import { isIPv4 } from 'node:net';
import { unescape } from 'node:querystring';
import { type Answer, CALL_TIMEOUT_MS, describeFailure, startAttempt } from '../transport.js';
import type { Mail } from './formats.js';

/** What nodemailer adds to an error when the server has answered. */
interface Reply {
  responseCode?: number;
  command?: string;
}

/** The operator's URL with our defaults. Its own query, such as `?requireTLS=false`, comes first. */
function withDefaults(smtpUrl: string): string {
  const url = new URL(smtpUrl);
  const defaults = {
    // A password crosses no network in the clear.
    requireTLS: url.password !== '' && !isLoopback(url),
    connectionTimeout: CALL_TIMEOUT_MS,
    greetingTimeout: CALL_TIMEOUT_MS,
    socketTimeout: CALL_TIMEOUT_MS,
    dnsTimeout: CALL_TIMEOUT_MS,
  };
  for (const [name, value] of Object.entries(defaults)) {
    if (!url.searchParams.has(name)) url.searchParams.set(name, String(value));
  }
  return url.href;
}

/** A URL's host as it may follow an `@`, where SMTP has its own way of writing an IP address. */
function domainOf(url: string): string {
  const { hostname } = new URL(url);
  return isIPv4(hostname) ? `[${hostname}]` : hostname.replace(/^\[/, '[IPv6:');
}

function senderOf({ publicUrl, mail }: Settings, smtpUrl: string) {
  const user = unescape(new URL(smtpUrl).username);
  const domain = publicUrl === undefined ? 'localhost' : domainOf(publicUrl);
  return mail.from ?? { name: 'dozefleet', address: user.includes('@') ? user : `dozefleet@${domain}` };
}

/** A code from 500 forbids the same request again. At an earlier step it faults our settings, which may yet be mended. */
const isLasting = ({ responseCode = 0, command }: Reply): boolean =>
  responseCode >= 500 && (command === 'RCPT TO' || command === 'DATA');

/** Sends through the operator's own server, so the guard on addresses does not apply. Never rejects. */
export async function sendMail(settings: Settings, to: string[], mail: Mail): Promise<Answer> {
  const end = startAttempt();
  const { smtpUrl } = settings.mail;
  if (smtpUrl === undefined) return { attempt: end(null, 'The controller has no DOZEFLEET_SMTP_URL.') };
  try {
    const { createTransport } = await import('nodemailer');
    const headers = { 'Auto-Submitted': 'auto-generated' };
    const from = senderOf(settings, smtpUrl);
    const { rejected } = await createTransport(withDefaults(smtpUrl)).sendMail({ ...mail, from, to, headers });
    if (rejected.length === 0) return { attempt: end(250, null) };
    const refused = to.filter((address) => rejected.includes(address)).join(', ');
    // Another try would repeat the message to those who have it.
    return {
      attempt: end(250, describeFailure(`The others have it, but the mail server refused ${refused}.`)),
      isFinal: true,
    };
  } catch (error) {
    const reply = error as Reply;
    return { attempt: end(reply.responseCode ?? null, describeFailure(error)), isFinal: isLasting(reply) };
  }
}
