import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { amplitude, decode } from '../support/audio.mjs';
import { env, expectTunes, repositoryOfTree, run } from '../support/installs.mjs';
import { Listener } from '../support/listener.mjs';
import { findProgram } from '../support/programs.mjs';
import { musicFolder } from '../support/render.mjs';
import { afterTest, freePort, scratchFolder } from '../support/scratch.mjs';
import { until } from '../support/wait.mjs';

describe('npm start', () => {
  it('in a fresh clone, with no ffmpeg, plays the tunes, then a folder, and keeps edits', async () => {
    const [clone, bin] = [scratchFolder(), scratchFolder()];
    run(clone, 'git', 'clone', repositoryOfTree(), '.');
    for (const name of ['node', 'npm', 'sh', 'chmod']) symlinkSync(findProgram(name), join(bin, name));
    const editor = `http://127.0.0.1:${await freePort()}/`;

    async function start(...args) {
      const options = { cwd: clone, env: { ...env, PATH: bin, PORT: new URL(editor).port }, detached: true };
      const child = spawn('npm', ['start', '--', ...args], options);
      let output = '';
      for (const pipe of [child.stdout, child.stderr]) pipe.on('data', (text) => (output += text));
      const closed = once(child, 'close');
      let running = true;
      void closed.then(() => (running = false));
      // As Ctrl-C does.
      const stop = () => running && process.kill(-child.pid, 'SIGINT') && closed;
      afterTest(stop);
      await until(
        () => !running || output.includes('Stream:'),
        () => output,
        400_000,
      );
      assert.ok(output.includes(`Editor:  ${editor}`) && output.includes('Player:  http://127.0.0.1:8000/'), output);
      return { stop, output: () => output };
    }

    const first = await start();
    await expectTunes(8000);
    assert.equal(first.output().match(/Using the bundled ffmpeg/g).length, 1);
    const flow = await (await fetch(`${editor}flows`)).json();
    flow.find(({ type }) => type === 'radio-mount').streamName = 'Edited';
    await fetch(`${editor}flows`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify(flow),
    });
    await first.stop();

    const second = await start(musicFolder({ 'My own song.flac': { seconds: 30, frequency: 700 } }));
    const listener = await Listener.join(8000, '/radio.mp3');
    await listener.sees('My own song');
    assert.ok(amplitude(decode(listener.body, ['-f', 'mp3']), 700) > 0.4);
    assert.equal(listener.headers['icy-name'], 'Edited');
    assert.doesNotMatch(second.output(), /Installing|\[error\]/);
    assert.equal(run(clone, 'git', 'status', '--porcelain'), '');
  });
});
