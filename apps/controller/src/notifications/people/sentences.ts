// Puts messages into words. Pure. A line is plain text, which each format keeps from being read as its markup.

import type { NotificationOf, OutageMessage, TriggerFired, WebhookMessage } from '#contract';
import { wordFor } from '#rules';
import { groupBy } from '#store/database';

export interface Line {
  text: string;
  link?: { label: string; url: string };
}

const NAMED_DEVICES = 5;
const MAX_NAME_LENGTH = 80;
/** With their markup these stay within Slack's 50 blocks and the 28 kB of Teams, even if that is counted in UTF-16. */
const [MAX_LINES, MAX_BYTES] = [15, 10_000];

/** A mark of direction in a name would turn the rest of the sentence round. */
function shown(name: string): string {
  const letters = Array.from(name.replace(/\p{Bidi_Control}/gu, '\uFFFD'));
  return letters.length > MAX_NAME_LENGTH ? `${letters.slice(0, MAX_NAME_LENGTH - 1).join('')}…` : letters.join('');
}

const whole = (count: number): string => count.toLocaleString('en-US');
const timeOf = (iso: string): string => `${iso.slice(0, 10)} ${iso.slice(11, 16)} UTC`;

function listOf(ids: readonly string[], count: number): string {
  const names = ids.slice(0, NAMED_DEVICES).map(shown);
  const last = count > names.length ? `${whole(count - names.length)} more` : names.pop();
  return names.length === 0 ? `${last}` : `${names.join(', ')} and ${last}`;
}

const verbsFor = (count: number) =>
  count === 1
    ? { is: 'is', was: 'was', has: 'has', its: 'its' }
    : { is: 'are', was: 'were', has: 'have', its: 'their' };
type Verbs = ReturnType<typeof verbsFor>;

interface Draft {
  text: string;
  /** The link's label, and its place in the console. */
  link?: [string, string];
}

const deviceLink = (id: string): Draft['link'] => ['Open the device', `/devices/${encodeURIComponent(id)}`];
const listLink = (filter: URLSearchParams): Draft['link'] => ['Open the devices', `/?${filter.toString()}`];

function outageDraft({ data }: OutageMessage): Draft {
  const { change, site, count, silent, deviceIds, stillLost, wholeSite, isSoFar } = data;
  const { is, has, its } = verbsFor(count);
  const where = site ? ` ${site.kind === 'site' ? 'at site' : 'in group'} ${shown(site.name)}` : '';
  const [only] = count === 1 ? deviceIds : [];
  const who = only === undefined ? `${whole(count)} devices${where}` : `${shown(only)}${where}`;
  const names = only === undefined ? `: ${listOf(deviceIds, count)}` : '';
  const lost =
    silent === count ? 'fallen silent' : silent === 0 ? `missed ${its} window` : 'fallen silent or missed a window';

  const filter = new URLSearchParams();
  if (site)
    filter.set(site.kind === 'site' ? 'search' : 'group', site.kind === 'site' ? `site=${site.name}` : site.name);
  if (change !== 'back' && !wholeSite && silent === count) filter.set('contact', 'silent');
  const link = only === undefined ? listLink(filter) : deviceLink(only);

  if (wholeSite) {
    const none = `None of the ${whole(wholeSite.devices)} devices${where} has been heard since ${timeOf(wholeSite.lastHeardAt)}`;
    const share = count >= wholeSite.devices ? `all have ${lost}` : `${whole(count)} ${has} ${lost} so far`;
    return { text: `${none}, and ${share}.`, link };
  }
  if (change === 'back') {
    const rest = stillLost === 0 ? '' : ` ${whole(stillLost)} more ${verbsFor(stillLost).is} not back yet.`;
    return { text: `${who} ${is} back${names}.${rest}`, link };
  }
  if (isSoFar) return { text: `${who} ${has} ${lost} so far${names}. Any that follow give no further alert.`, link };
  const lastHeard = only === undefined ? '' : ` It was last heard at ${timeOf(data.lastHeardAt)}.`;
  const what = change === 'lost' ? `${has} ${lost}` : `${has} not come back with the others`;
  return { text: `${who} ${what}${names}.${lastHeard}`, link };
}

function caveatOf({ basis, doubts = [] }: Pick<TriggerFired['data'], 'basis' | 'doubts'>): string {
  if (doubts.length > 0) return ', but that is in doubt';
  return basis === 'predicted' ? ', but that is only predicted' : '';
}

function firingOf({ data }: TriggerFired, { is, has, its }: Verbs): string {
  const states = {
    idle: `${has} been in deep idle for the set time${caveatOf(data)}`,
    reachable: `${is} ${data.mode === 'maintenance' ? 'in a window' : 'awake'}${caveatOf(data)}`,
    overdue: `${has} missed ${its} window`,
    silent: `${has} fallen silent`,
  };
  return `${states[data.when]} (trigger “${shown(data.name)}”)`;
}

/** What happened to a device, or to several. */
function predicateOf(message: Exclude<WebhookMessage, OutageMessage | { type: 'webhook.test' }>, verbs: Verbs): string {
  const { is, was, has, its } = verbs;
  switch (message.type) {
    case 'trigger.fired':
      return firingOf(message, verbs);
    case 'trigger.expired': {
      const { cause, name } = message.data;
      return `${cause === 'time' ? `${was} still awaited when` : `${was} deleted, so`} the trigger “${shown(name)}” expired`;
    }
    case 'device.transition':
      return `${has} changed to “${wordFor('mode', message.data.mode)}”${caveatOf(message.data)}`;
    case 'device.contact':
      return message.data.contact === 'silent' ? `${has} fallen silent` : `${is} back`;
    case 'device.presence':
      // Being overdue is its own doubt.
      return `${is} now ${message.data.presence}${message.data.presence === 'overdue' ? '' : caveatOf(message.data)}`;
    case 'timeline.revised':
      return `${has} had ${its} history revised by late events`;
    case 'device.changed':
      return {
        registered: `${was} added`,
        described: `${has} a new model or Android level`,
        placed: `${has} a new group or new labels`,
        deleted: `${was} deleted`,
        doubts: message.data.doubts?.length
          ? `${has} a state that is in doubt`
          : `${has} no doubt left about ${its} state`,
      }[message.data.change];
    case 'whitelist.changed':
      if (message.data.obstacles?.length)
        return `${has} not applied all that is wanted of ${its === 'its' ? 'it' : 'them'}`;
      return `${has} ${message.data.change === 'report' ? `reported ${its} exemptions` : entryOf(message.data)}`;
  }
}

/** An entry says what is wanted, and nothing of what a device has done about it. */
function entryOf({ change, package: name, after }: NotificationOf<'whitelist.changed'>['data']): string {
  if (change !== 'set') return `no whitelist entry for ${name} any more`;
  return `a new whitelist entry, which asks that ${name} be ${after?.tier === 'none' ? 'not ' : ''}exempt`;
}

/** Messages that would read the same but for their device become one sentence. */
function draftsOf(messages: readonly WebhookMessage[]): Draft[] {
  const first: Draft[] = [];
  const last: Draft[] = [];
  const aboutDevices = messages.flatMap((message) => {
    if (message.type === 'site.outage') first.push(outageDraft(message));
    else if (message.type === 'webhook.test')
      first.push({ text: 'This is a test of alerts from dozefleet.', link: ['Open the console', '/'] });
    else if (message.data.deviceId !== null) return { message, deviceId: message.data.deviceId };
    else {
      const { group } = message.data;
      const text = `${group === null ? 'The fleet' : `Group ${shown(group)}`} ${predicateOf(message, verbsFor(1))}.`;
      last.push({ text, link: ['Open the whitelist', '/whitelist'] });
    }
    return [];
  });
  const alike = groupBy(aboutDevices, ({ message }) => predicateOf(message, verbsFor(2)));
  const ofDevices = [...alike].flatMap(([predicate, [one, ...others]]): Draft[] => {
    if (!one) return [];
    const ids = [...new Set([one, ...others].map(({ deviceId }) => deviceId))];
    const text =
      ids.length === 1
        ? `${shown(one.deviceId)} ${predicateOf(one.message, verbsFor(1))}.`
        : `${whole(ids.length)} devices ${predicate}: ${listOf(ids, ids.length)}.`;
    const { group } = one.message.data;
    const isOneGroup = group !== null && others.every(({ message }) => message.data.group === group);
    const link =
      ids.length === 1 ? deviceLink(one.deviceId) : listLink(new URLSearchParams(isOneGroup ? { group } : {}));
    return [{ text, link }];
  });
  return [...first, ...ofDevices, ...last];
}

/** What one message to people says of `messages`. Its links begin with `consoleUrl`. */
export function linesOf(messages: readonly WebhookMessage[], webhookId: number, consoleUrl: string | null): Line[] {
  const toLine = ({ text, link }: Draft): Line =>
    link && consoleUrl !== null ? { text, link: { label: link[0], url: consoleUrl + link[1] } } : { text };
  const drafts = draftsOf(messages);
  let bytes = 0;
  const lines = drafts
    .slice(0, MAX_LINES)
    .map(toLine)
    .filter((line) => (bytes += Buffer.byteLength(JSON.stringify(line))) <= MAX_BYTES);
  if (lines.length === drafts.length) return lines;
  const text = `And ${whole(drafts.length - lines.length)} more.`;
  return [...lines, toLine({ text, link: ['Open the deliveries', `/settings/webhooks/${webhookId}`] })];
}
