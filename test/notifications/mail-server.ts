import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';

/**
 * A mail server on loopback. It takes the password `p@ss word`. It refuses the recipient `nobody` for good, and `later`
 * for now.
 */
export async function startMailServer(options = {}) {
  const mails = [];
  const refusal = (responseCode, message) => Object.assign(new Error(message), { responseCode });
  const refusals = { nobody: refusal(550, 'No such user'), later: refusal(450, 'Try later') };
  const server = new SMTPServer({
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _session, done) =>
      password === 'p@ss word' ? done(null, { user: username }) : done(refusal(535, 'Wrong password')),
    onRcptTo: ({ address }, _session, done) => done(refusals[address.split('@')[0]]),
    onData(stream, { envelope, secure, user }, done) {
      void buffer(stream).then(async (raw) => {
        const recipients = envelope.rcptTo.map(({ address }) => address);
        mails.push({ ...(await PostalMime.parse(raw)), sender: envelope.mailFrom.address, recipients, secure, user });
        done();
      });
    },
    ...options,
  });
  // A client that distrusts the certificate hangs up.
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { mails, port: server.server.address().port, stop: () => new Promise((resolve) => server.close(resolve)) };
}
