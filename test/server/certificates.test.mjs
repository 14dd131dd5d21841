import assert from 'node:assert/strict';
import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import tls from 'node:tls';
import { makeCertificate } from '../support/icecast.mjs';
import { BUNDLED, NodeRed } from '../support/node-red.mjs';
import { needs } from '../support/programs.mjs';
import { freePort, scratchFolder } from '../support/scratch.mjs';
import { isListening } from '../support/servers.mjs';
import { startServer } from '../support/stream-server.mjs';
import { until } from '../support/wait.mjs';

describe('radio-server, when its certificate is renewed,', () => {
  it('keeps the old one and says so while the new one cannot be used, and then takes it', async function () {
    needs(this, 'openssl');
    const [red, tlsPort, folder, renewed] = [
      await NodeRed.start(BUNDLED),
      await freePort(),
      scratchFolder(),
      scratchFolder(),
    ];
    const [certificate, key] = [makeCertificate(folder), join(folder, 'key.pem')];
    const ca = [certificate, makeCertificate(renewed)].map((path) => readFileSync(path));
    const [old, fresh] = ca.map((pem) => new X509Certificate(pem).fingerprint);
    async function served() {
      const socket = tls.connect({ host: '127.0.0.1', port: tlsPort, ca });
      await once(socket, 'secureConnect');
      const { fingerprint } = socket.getPeerCertificate();
      socket.destroy();
      return fingerprint;
    }
    await startServer(red, { '/a': {} }, { tlsPort, certificate, key });
    await until(() => isListening(tlsPort));

    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    for (const [spoil, cause] of [
      [() => writeFileSync(key, privateKey.export({ type: 'pkcs8', format: 'pem' })), 'they do not match'],
      [() => writeFileSync(certificate, ''), 'no start line'],
      [() => rmSync(certificate), 'it does not exist'],
    ]) {
      spoil();
      const message = new RegExp(`certificate\\.pem or its key cannot be used \\(.*${cause}\\)\\. The old one stays`);
      for (const id of ['server', '/a']) await red.fault(id, message);
      assert.equal(await served(), old);
    }

    cpSync(renewed, folder, { recursive: true });
    await red.until(() => red.statuses.get('/a').fill !== 'red');
    assert.equal(await served(), fresh);
  });
});
