import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { runNginx } from '../support/nginx.mjs';
import { NodeRed, sharedNodeRed } from '../support/node-red.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { basic, SourceClient } from '../support/source-client.mjs';
import { ADMIN, startServer } from '../support/stream-server.mjs';

const BROWSER = { 'User-Agent': 'Mozilla/5.0', 'Accept-Language': 'en' };
const FOREIGN = { Origin: 'http://other.test' };
const FORM = { 'Content-Type': 'application/x-www-form-urlencoded' };
const TITLE = '/admin/metadata?mount=/a&mode=updinfo&song=x';

/** Unlike fetch, it sends the given headers and no others. */
function statusOf(port, method, path, headers) {
  return new Promise((resolve, reject) => {
    const options = { host: '127.0.0.1', port, method, path, headers, agent: false };
    request(options, (reply) => resolve(reply.resume().statusCode))
      .on('error', reject)
      .end();
  });
}

describe('a request that changes something', () => {
  const red = sharedNodeRed();
  async function onAir(server) {
    const port = await startServer(red, { '/a': {} }, server, { tone: { type: 'radio-tone' } });
    await SourceClient.start(port, '/a');
    await red.status('/a', 'green');
    return port;
  }

  it('is refused on every route if a browser sends it for another origin', async () => {
    const port = await onAir();
    // The last is the status of a request that is let through.
    for (const [to, method, path, own, passed] of [
      [red.port, 'POST', '/airchain/nodes/tone/start', FORM, 200],
      [red.port, 'POST', '/airchain/test', FORM, 400],
      [red.port, 'POST', '/airchain/import', FORM, 400],
      [port, 'GET', TITLE, basic(ADMIN), 200],
      [port, 'GET', '/admin/killclient?mount=/a&id=0', basic(ADMIN), 200],
      [port, 'GET', '/admin.cgi?mode=updinfo&pass=sesame&song=x', {}, 200],
      [port, 'PUT', '/nowhere', {}, 401],
    ]) {
      for (const [headers, expected] of [
        [{}, passed],
        [{ 'User-Agent': 'ShoutcastDSP (Mozilla Compatible)' }, passed],
        [{ ...BROWSER, Origin: `http://127.0.0.1:${to}` }, passed],
        [{ ...BROWSER, Origin: 'https://radio.test', Host: 'Radio.test:443' }, passed],
        [{ ...BROWSER, Origin: 'https://radio.test', 'Sec-Fetch-Site': 'same-origin' }, passed],
        [{ ...BROWSER, 'X-Requested-With': 'XMLHttpRequest' }, passed],
        [BROWSER, 403],
        [FOREIGN, 403],
        [{ Origin: 'null' }, 403],
        [{ Origin: `http://127.0.0.1:${to + 1}` }, 403],
        [{ ...FOREIGN, 'X-Requested-With': 'XMLHttpRequest' }, 403],
        [{ ...FOREIGN, ...basic(ADMIN) }, 403],
        [{ ...FOREIGN, Authorization: 'Bearer made-up' }, 403],
        [{ 'Sec-Fetch-Site': 'same-site' }, 403],
        [{ 'Sec-Fetch-Site': 'cross-site' }, 403],
      ]) {
        const status = await statusOf(to, method, path, { ...own, ...headers });
        assert.equal(status, expected, `${path} with ${JSON.stringify(headers)}`);
      }
    }
    const notFromProxy = { ...basic(ADMIN), ...FOREIGN, 'X-Forwarded-Host': 'other.test' };
    assert.equal(await statusOf(port, 'GET', TITLE, notFromProxy), 403);
    assert.equal(await statusOf(red.port, 'GET', '/airchain/nodes', FOREIGN), 200);
    assert.equal(await statusOf(port, 'GET', '/admin/stats', { ...basic(ADMIN), ...FOREIGN }), 200);
  });

  it("is told from the site's own behind the reverse proxy of the manual", async function () {
    const port = await onAir({ trustedProxies: '127.0.0.1' });
    for (const [upstream, method, path] of [
      [red.port, 'POST', '/airchain/nodes/tone/start'],
      [port, 'GET', TITLE],
    ]) {
      const proxy = await runNginx(this, 'docs/production.md', ':8000', `:${upstream}`);
      const send = (headers) => statusOf(proxy, method, path, { ...basic(ADMIN), Host: 'radio.test:81', ...headers });
      assert.equal(await send({ ...BROWSER, Origin: 'http://radio.test:81' }), 200);
      assert.equal(await send({ ...BROWSER, ...FOREIGN, 'X-Forwarded-Host': 'other.test' }), 403);
    }
  });

  it("may come from another origin with an access token, but not with the anonymous user's rights", async () => {
    const sessions = { token: { user: 'dj', scope: '*', accessToken: 'token', expires: Date.now() + 3_600_000 } };
    const userDir = scratchFolder();
    writeFileSync(join(userDir, '.sessions.json'), JSON.stringify(sessions));
    const users = [{ username: 'dj', password: 'unused', permissions: '*' }];
    const adminAuth = { type: 'credentials', users, default: { permissions: '*' } };
    const { port } = await NodeRed.start({ userDir, settings: { adminAuth } });
    const send = (headers) => statusOf(port, 'POST', '/airchain/nodes/nobody/skip', headers);
    assert.deepEqual(
      [await send({}), await send(FOREIGN), await send({ ...FOREIGN, Authorization: 'Bearer token' })],
      [404, 403, 404],
    );
  });
});
