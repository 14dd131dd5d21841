import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { callApi } from '../../lib/net/http-client.ts';
import { listenOnLoopback } from '../support/scratch.mjs';

const serve = async (handler) => `http://127.0.0.1:${await listenOnLoopback(createServer(handler))}`;

/** Redirects as `?status=…&to=…` says, and otherwise answers with what it was sent. */
async function echo(request, response) {
  const { status, to } = Object.fromEntries(new URL(request.url, 'http://a').searchParams);
  const { authorization, 'content-type': type, 'content-length': length } = request.headers;
  if (status) response.writeHead(Number(status), { Location: to });
  response.end(JSON.stringify([request.method, authorization, type, length, await text(request)]));
}

describe('a call of a web API', () => {
  const { signal } = new AbortController();
  const post = { method: 'POST', headers: { Authorization: 'secret' }, body: new URLSearchParams({ a: 'é' }) };

  it('is sent again after a redirect that keeps the method, with its login only to the same server', async () => {
    const [own, other] = [await serve(echo), await serve(echo)];
    const sent = async (to) => JSON.parse((await callApi(`${own}/?status=308&to=${to}`, post, signal)).text);
    assert.deepEqual(await sent('/new'), ['POST', 'secret', 'application/x-www-form-urlencoded', '8', 'a=%C3%A9']);
    assert.deepEqual((await sent(other)).slice(0, 2), ['POST', null]);
    assert.equal((await callApi(`${own}/?status=301&to=/new`, post, signal)).status, 301);
    assert.equal((await callApi(`${own}/?status=301&to=/new`, {}, signal)).status, 200);
  });

  it('has limits on redirects and on the size of the answer', async () => {
    const endless = await serve((_, response) => response.writeHead(307, { Location: '/' }).end());
    await assert.rejects(callApi(endless, post, signal), /redirects more than 10 times/);
    const large = await serve((_, response) => response.end(Buffer.alloc(8 * 2 ** 20 + 1)));
    await assert.rejects(callApi(large, {}, signal), /its answer is larger than 8 MB/);
  });
});
