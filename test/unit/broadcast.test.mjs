import assert from 'node:assert/strict';
import { titleBlock } from '../../lib/formats/icy.ts';
import { Broadcast } from '../../lib/server/broadcast.ts';
import { Listener } from '../../lib/server/listener.ts';
import { FakeSocket } from '../support/fake-socket.mjs';
import { fakeTime } from '../support/fake-time.mjs';
import { FakeReporter } from '../support/fakes.mjs';

describe('a broadcast', () => {
  let time;
  beforeEach(() => (time = fakeTime()));

  const open = (burst, info = { mime: 'audio/mpeg' }) =>
    new Broadcast('/a', info, { kind: 'encoder' }, { reporter: new FakeReporter(), settings: { burst } });

  /** Each letter is a piece of one second, and a listener can begin at a capital. */
  function write(broadcast, letters, header) {
    for (const letter of letters)
      broadcast.write({
        data: Buffer.from(letter),
        seconds: 1,
        sync: letter < 'a',
        header: header && Buffer.from(header),
      });
  }

  function send(broadcast, letters, header) {
    write(broadcast, letters, header);
    broadcast.flush();
  }

  function join(broadcast, wantsTitles = false) {
    const socket = new FakeSocket();
    broadcast.add(new Listener({ socket }, '/a', wantsTitles));
    return socket;
  }

  it('sends its start after 50 ms, and then gathers audio for 500 ms', async () => {
    const broadcast = open(4);
    const socket = join(broadcast);
    const heard = [];
    for (const [letters, milliseconds] of [
      ['A', 49],
      ['B', 1],
      ['C', 499],
      ['D', 1],
    ]) {
      write(broadcast, letters);
      await time.pass(milliseconds);
      heard.push(socket.text);
    }
    assert.deepEqual(heard, ['', 'AB', 'AB', 'ABCD']);
    assert.deepEqual(broadcast.counts, { peak: 1, slow: 0, bytesRead: 4, bytesSent: 4, joins: 1 });
  });

  it('gathers audio for a second for 1,000 listeners, unless their burst is short', async () => {
    const broadcasts = [open(4), open(3)];
    const sockets = broadcasts.map((broadcast) => Array.from({ length: 1000 }, () => join(broadcast))[0]);
    for (const broadcast of broadcasts) {
      send(broadcast, 'A');
      write(broadcast, 'B');
    }
    await time.pass(999);
    assert.deepEqual(
      sockets.map(({ text }) => text),
      ['A', 'AB'],
    );
    await time.pass(1);
    assert.equal(sockets[0].text, 'AB');
  });

  it('sends 256 KB without waiting', () => {
    const broadcast = open(4);
    const socket = join(broadcast);
    broadcast.write({ data: Buffer.alloc(256 * 1024), seconds: 1, sync: true });
    assert.deepEqual([socket.text.length, time.pendingTimers()], [256 * 1024, 0]);
  });

  for (const [what, burst, before, expected] of [
    ['as much as the burst is long', 3, 'ABCDE', '#CDExY'],
    ['less, so as to begin at a place where it can', 3, 'AbcDe', '#DexY'],
    ['more, if the last place to begin is further back', 2, 'ABcde', '#BcdexY'],
    ['nothing with a burst of 0, and waits for a place to begin', 0, 'ABCDE', '#Y'],
  ]) {
    it(`gives a late listener the header and, of the past, ${what}`, () => {
      const broadcast = open(burst);
      send(broadcast, before, '#');
      const socket = join(broadcast);
      send(broadcast, 'xY', '#');
      assert.equal(socket.text, expected);
    });
  }

  it('keeps no more than 8 MB for the burst', () => {
    const broadcast = open(30);
    for (let count = 0; count < 10; count++) broadcast.write({ data: Buffer.alloc(2 ** 20), seconds: 1, sync: true });
    assert.equal(join(broadcast).text.length, 8 * 2 ** 20);
  });

  for (const [mime, expected] of [
    ['audio/ogg', '1A2D'],
    ['audio/wav', '1AD'],
  ]) {
    it(`gives a listener who is moved to it no burst, and a second header only if ${mime} can have one`, () => {
      const [from, to] = [open(4, { mime }), open(4, { mime })];
      const socket = join(from);
      send(from, 'A', '1');
      send(to, 'B', '2');
      to.add([...from.listeners][0]);
      send(to, 'cD', '2');
      assert.equal(socket.text, expected);
    });
  }

  it('puts each title in the first ICY block of its audio, for those who ask', () => {
    const broadcast = open(4);
    const [titled, plain] = [join(broadcast, true), join(broadcast)];
    for (const [title, letter, length] of [
      ['One', 'a', 40_000],
      ['Two', 'b', 10_000],
    ]) {
      broadcast.setTags({ artist: 'Band', title });
      broadcast.write({ data: Buffer.alloc(length, letter), seconds: 1, sync: true });
    }
    broadcast.flush();
    const shortened = ({ text }) => text.replace(/([ab])\1{99,}/g, (run, letter) => `<${run.length} ${letter}>`);
    const [one, two] = ['Band - One', 'Band - Two'].map((title) => titleBlock(title).toString('latin1'));
    assert.equal(shortened(titled), `<16000 a>${one}<16000 a>\0<8000 a><8000 b>${two}<2000 b>`);
    assert.equal(shortened(plain), '<40000 a><10000 b>');
  });

  it('drops a listener who is more than 512 KB behind twice running', () => {
    const broadcast = open(0);
    const [slow, good] = [join(broadcast), join(broadcast)];
    slow.stalled = true;
    const dropped = [512 * 1024, 1, 1, 1].map((length) => {
      broadcast.write({ data: Buffer.alloc(length), seconds: 1, sync: true });
      broadcast.flush();
      return slow.destroyed;
    });
    assert.deepEqual(
      [dropped, broadcast.counts.slow, good.text.length],
      [[false, false, false, true], 1, 512 * 1024 + 3],
    );
  });

  it('can be followed by a stream of its own family, and in WAV only of its own format', () => {
    const follows = (from, to) => open(0, { rate: 44100, ...from }).isCompatibleWith(open(0, { ...from, ...to }));
    const [mp3, wav] = [{ mime: 'audio/mpeg' }, { mime: 'audio/wav' }];
    assert.deepEqual(
      [
        follows(mp3, { rate: 48000 }),
        follows(mp3, { mime: 'audio/ogg' }),
        follows(wav, { rate: 44100 }),
        follows(wav, { rate: 48000 }),
      ],
      [true, false, true, false],
    );
  });
});
