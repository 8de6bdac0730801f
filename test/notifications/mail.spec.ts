import { Settings } from '#platform/settings';
import { readFileSync } from 'node:fs';
import { mailOf } from '../../apps/controller/src/notifications/people/formats.js';
import { sendMail } from '../../apps/controller/src/notifications/people/mailer.js';
import { createCertificate } from '../support/certificate.js';
import { describeWith } from '../support/requirements.js';
import { scratchFolder } from '../support/up.js';
import { startMailServer } from './mail-server.js';

describeWith('openssl', 'mail through a server that wants STARTTLS and a password', () => {
  const folder = scratchFolder();
  let server, trusting;

  beforeAll(async () => {
    const { certificate, key } = createCertificate(folder);
    server = await startMailServer({ key: readFileSync(key), cert: readFileSync(certificate) });
    trusting = `tls.ca=${encodeURIComponent(readFileSync(certificate, 'utf8'))}`;
  });
  beforeEach(() => void (server.mails.length = 0));
  afterAll(() => server.stop());

  function send({
    to = ['ops@example.com'],
    text = 'Hello.',
    password = 'p%40ss%20word',
    query = trusting,
    user = 'doze%40example.com',
    publicUrl = '',
  }) {
    const url = `smtp://${user}:${password}@127.0.0.1:${server.port}?${query}`;
    return sendMail(new Settings({ DOZEFLEET_SMTP_URL: url, DOZEFLEET_PUBLIC_URL: publicUrl }), to, mailOf([{ text }]));
  }

  it('is encrypted, signed in, and from the user', async () => {
    expect((await send({})).attempt).toMatchObject({ status: 250, error: null });
    const from = { name: 'dozefleet', address: 'doze@example.com' };
    expect(server.mails).toMatchObject([
      { secure: true, user: 'doze@example.com', from, subject: '[dozefleet] Hello.' },
    ]);
  });

  it.each([
    [{ user: 'ops%2Bdoze%40example.com' }, 'ops+doze@example.com'],
    [{ user: 'apikey', publicUrl: 'https://doze.example.com:8443' }, 'dozefleet@doze.example.com'],
    [{ user: 'apikey', publicUrl: 'http://192.0.2.1:8080' }, 'dozefleet@[192.0.2.1]'],
    [{ user: 'apikey', publicUrl: 'http://[2001:db8::1]' }, 'dozefleet@[ipv6:2001:db8::1]'],
  ])('with %j is from %s', async (fields, address) => {
    expect((await send(fields)).attempt.error).toBeNull();
    expect(server.mails[0].sender.toLowerCase()).toBe(address);
  });

  it.each(['Bcc: other@example.com', '=?utf-8?B?SGk=?=', '<b>Küche</b> 倉庫 "1"', '.'])(
    'keeps %s as text',
    async (text) => {
      await send({ text });
      const [mail] = server.mails;
      expect(mail.subject.replaceAll('\u2060', '')).toBe(`[dozefleet] ${text}`);
      expect([mail.text.trim(), mail.html, mail.recipients]).toEqual([text, undefined, ['ops@example.com']]);
    },
  );

  it.each([
    [{ password: 'guess' }, 535, /Wrong password/, false],
    [{ to: ['nobody@example.com'] }, 550, /No such user/, true],
    [{ to: ['later@example.com', 'nobody@example.com'] }, 450, /Try later/, false],
    [{ query: '' }, null, /self-signed/, false],
  ])('says why %j is refused, and whether that is final', async (fields, status, error, isFinal) => {
    expect(await send(fields)).toEqual({
      attempt: expect.objectContaining({ status, error: expect.stringMatching(error) }),
      isFinal,
    });
    expect(server.mails).toEqual([]);
  });

  it('is not sent again to the others when one recipient is refused', async () => {
    const answer = await send({ to: ['ops@example.com', 'nobody@example.com'] });
    expect(answer).toMatchObject({
      isFinal: true,
      attempt: { error: expect.stringContaining('refused nobody@example.com') },
    });
    expect(server.mails).toMatchObject([{ recipients: ['ops@example.com'] }]);
  });
});
