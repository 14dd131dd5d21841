import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { hearsTone } from '../support/hearing.mjs';
import { sharedNodeRed } from '../support/node-red.mjs';
import { needs } from '../support/programs.mjs';
import { afterTest, freePort, scratchFolder } from '../support/scratch.mjs';
import { isListening, startLiquidsoap } from '../support/servers.mjs';
import { smallStation } from '../support/small-station.mjs';
import { until } from '../support/wait.mjs';

/** Gives a function that sends a line and gives the whole reply. */
async function telnet(port) {
  await until(() => isListening(port), 'the console');
  const socket = connect(port, '127.0.0.1').setEncoding('utf8');
  afterTest(() => socket.destroy());
  let received = '';
  socket.on('error', () => {}).on('data', (part) => (received += part));
  return async (line) => {
    received = '';
    socket.write(`${line}\r\n`);
    await until(() => /(\r\nEND|Bye!)\r\n$/.test(received), `a reply to ${line}`);
    return received;
  };
}

describe('radio-console', () => {
  const red = sharedNodeRed();
  let station, port, flow;
  beforeEach(async () => {
    [station, port] = [await smallStation(), await freePort()];
    flow = { ...station.flow, console: { type: 'radio-console', port } };
  });

  it('answers as the real Liquidsoap does', async function () {
    needs(this, 'liquidsoap');
    const [script, realPort] = [join(scratchFolder(), 'station.liq'), await freePort()];
    writeFileSync(
      script,
      `settings.init.allow_root.set(true)
      settings.server.telnet.set(true)
      settings.server.telnet.port.set(${realPort})
      sources = [request.queue(id="requests"), playlist(id="music", mode="normal", "${station.music}")]
      output.file(id="On_air", %wav, "/dev/null", mksafe(fallback(sources)))`,
    );
    // Liquidsoap goes first. On a busy machine, our track would be nearly over by the time that it has started.
    await startLiquidsoap(this, script);
    await red.deploy(flow);
    const both = [await telnet(realPort), await telnet(port)];
    for (const ask of both) await until(async () => /title=/.test(await ask('On_air.metadata')));

    const wish = `requests.push ${station.wishes}/wish.flac`;
    for (const [line, form] of [
      [
        'help',
        /^Available commands:\r\n\| (.+\r\n\| )+.+\r\n\r\nType "help <command>" for more information\.\r\nEND\r\n$/,
      ],
      ['help', /\| On_air\.remaining\r\n[^]*\| music\.reload\r\n[^]*\| requests\.push <uri>\r\n/],
      ['help uptime', /^Usage: uptime\r\n {2}.+\r\nEND\r\n$/],
      ['help dance', /^No such command: dance\r\nAvailable commands:/],
      ['uptime', /^0d 00h 0\dm \d\ds\r\nEND\r\n$/],
      ['On_air.remaining', /^[1-6]\d\.\d\d\r\nEND\r\n$/],
      ['On_air.metadata', /^--- 1 ---\n(\w+=".*"\n)*artist="Band"(\n\w+=".*")*\r\nEND\r\n$/],
      ['music.next', /^\[ready\] \/.+\.flac/],
      ['requests.queue', /^\r\nEND\r\n$/],
      [wish, /^\d+\r\nEND\r\n$/],
      [wish, /^\d+\r\nEND\r\n$/],
      ['requests.queue', /^\d+ \d+\r\nEND\r\n$/],
      ['request.metadata 99', /^No such request\.\r\nEND\r\n$/],
      ['music.reload', /^OK\r\nEND\r\n$/],
      ['music.skip', /^OK\r\nEND\r\n$/],
      ['requests.skip', /^Done\.\r\nEND\r\n$/],
      ['On_air.skip', /^Done\r\nEND\r\n$/],
      ['dance', /^ERROR: unknown command, type "help" to get a list of commands\.\r\nEND\r\n$/],
    ]) {
      for (const ask of both) {
        const reply = await ask(line);
        assert.match(reply, form, `${ask === both[0] ? 'Liquidsoap' : 'Airchain'} answers "${line}" with: ${reply}`);
      }
    }
  });

  it('changes what is heard, keeps tags on their lines, and stays connected through a deploy', async () => {
    await red.deploy(flow);
    const [ask, listener] = [await telnet(port), await station.join()];
    await hearsTone(listener, 400);
    const id = parseInt(await ask('requests.push wish.flac'));
    await red.event('requests', 'ready');
    await red.deploy(flow);
    assert.match(await ask(`request.metadata ${id}`), /^title="Zoë - /m);
    await ask('music.skip');
    await hearsTone(listener, 1000);
    const tags = await ask('On_air.metadata');
    assert.match(tags, /^--- 2 ---\n[^]*title="One"[^]*--- 1 ---\n[^]*^title="<b>\\"Wish\\"<\/b>\\nEND"/m);
    assert.equal(tags.match(/^END/gm).length, 1);

    assert.equal(await ask('requests.stop'), 'OK\r\nEND\r\n');
    await hearsTone(listener, 600);
    assert.deepEqual(
      [await ask('requests.status'), await ask('requests.remaining')],
      ['off\r\nEND\r\n', '(undef)\r\nEND\r\n'],
    );
    await red.status('requests', 'grey', /stopped by command/);
    await ask('On_air.stop');
    await until(() => listener.closed, 'the stream to end');
    await ask('On_air.start');
    await hearsTone(await station.join(), 600);
    assert.match(await ask('volume.volume loud'), /^ERROR: The volume must be a number/);
    assert.equal(await ask('quit'), 'Bye!\r\n');
  });

  it('listens on loopback, serves a script, and shuts out a browser, an endless line and hidden nodes', async () => {
    await red.deploy({ ...flow, console: { ...flow.console, nodes: ['music', 'volume'] } });
    await until(() => isListening(port));
    const pipe = (input, host = '127.0.0.1') => text(connect(port, host).end(input));
    assert.equal(
      await pipe('list\nvolume.mute\ntone.stop'),
      'music : radio-playlist\nvolume : radio-gain\r\nEND\r\nOK\r\nEND\r\nERROR: unknown command, type "help" to get a list of commands.\r\nEND\r\n',
    );
    assert.equal(await pipe('POST / HTTP/1.1\r\n\r\nvolume.unmute\n'), '');
    assert.match(await pipe('volume.state\n'), /"muted":true/);
    assert.match(await pipe('x'.repeat(128 * 1024 + 1)), /^ERROR: the line is longer than 128 KB/);
    await assert.rejects(pipe('help\n', '127.0.0.2'), /ECONNREFUSED/);

    await red.deploy({ ...flow, second: { type: 'radio-console', port } });
    await red.fault('second', /the port is in use/);
  });
});
