// What Slack, Teams and mail are sent. Pure.

import type { Channel } from '#rules';
import type { Line } from './sentences.js';

/**
 * The least time between two messages. Slack takes one a second. The bot that posts for a workflow of Teams may post
 * 25 in five minutes.
 */
export const LEAST_GAP_MS: Record<Exclude<Channel, 'standard'>, number> = { slack: 1500, teams: 12_500, mail: 5000 };

const MAX_SUBJECT_LENGTH = 150;
/** Invisible, and parts two characters that together would be markup. */
const WORD_JOINER = '\u2060';

const plainText = (lines: readonly Line[], between: string): string =>
  lines.map(({ text, link }) => (link ? `${text}\n${link.url}` : text)).join(between);

const escapeForSlack = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** Slack's markup has no escape for `*`, `_` or `~`, so only the links, whose labels are ours, are written in it. */
export function slackBody(lines: readonly Line[]): object {
  const blocks = lines.flatMap(({ text, link }) => {
    const section = { type: 'section', text: { type: 'plain_text', text: escapeForSlack(text), emoji: false } };
    if (!link) return [section];
    const linked = { type: 'mrkdwn', text: `<${escapeForSlack(link.url)}|${link.label}>`, verbatim: true };
    return [section, { type: 'context', elements: [linked] }];
  });
  // With blocks, `text` is what a phone's notification shows.
  const text = escapeForSlack(plainText(lines, '\n'));
  return { text, mrkdwn: false, blocks, unfurl_links: false, unfurl_media: false };
}

/** An Adaptive Card, for a workflow's webhook. A `TextRun` has no Markdown, but it does expand `{{DATE(…)}}` and `{{TIME(…)}}`. */
export function teamsBody(lines: readonly Line[]): object {
  const body = lines.map(({ text, link }) => {
    const sentence = { type: 'TextRun', text: `${text.replace(/\{\{(?=DATE|TIME)/gi, `{${WORD_JOINER}{`)} ` };
    const linked = link && {
      type: 'TextRun',
      text: link.label,
      selectAction: { type: 'Action.OpenUrl', url: link.url },
    };
    return { type: 'RichTextBlock', inlines: linked ? [sentence, linked] : [sentence] };
  });
  const content = {
    $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
    type: 'AdaptiveCard',
    version: '1.2',
    body,
  };
  return {
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content }],
  };
}

export interface Mail {
  subject: string;
  text: string;
}

/** Mail programs decode whatever follows `=?` in a subject. */
export function mailOf(lines: readonly Line[]): Mail {
  const letters = Array.from(lines[0]?.text.replaceAll('=?', `=${WORD_JOINER}?`) ?? '');
  const first = letters.slice(0, MAX_SUBJECT_LENGTH).join('') + (letters.length > MAX_SUBJECT_LENGTH ? '…' : '');
  return {
    subject: `[dozefleet] ${first}${lines.length > 1 ? ' And more.' : ''}`,
    text: `${plainText(lines, '\n\n')}\n`,
  };
}
