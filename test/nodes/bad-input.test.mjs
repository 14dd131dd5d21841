import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { assertSamples, makeAudio, makeFile, sine } from '../support/audio.mjs';
import { RATE } from '../support/flow.mjs';
import { MACHINE_FFMPEG, NodeRed, sharedNodeRed } from '../support/node-red.mjs';
import { FFMPEG, needs } from '../support/programs.mjs';
import { musicFolder, playOnce, recorded, render, Take } from '../support/render.mjs';
import { scratchFolder } from '../support/scratch.mjs';

describe('bad input', () => {
  const red = sharedNodeRed(MACHINE_FFMPEG);
  const tone = { type: 'radio-tone', to: 'encoder' };

  it('reports each file that cannot be played once, by name, and skips it', async () => {
    const folder = musicFolder({ 'good.flac': { seconds: 0.5 }, 'secret.wav': { frequency: 900 } });
    writeFileSync(join(folder, 'empty.mp3'), '');
    writeFileSync(join(folder, 'text.mp3'), 'This is no music.\n'.repeat(200));
    writeFileSync(join(folder, 'disguised.mp3'), 'ffconcat version 1.0\nfile secret.wav\n');
    makeFile(join(folder, 'film.mkv'), ['-f', 'lavfi', '-i', 'color=s=16x16:d=0.1', '-c:v', 'ffv1'], FFMPEG);
    execFileSync('mkfifo', [join(folder, 'pipe.mp3')]);
    const causes = {
      'missing.mp3': 'it does not exist',
      'empty.mp3': 'it is empty',
      'text.mp3': 'it is not audio, or it is damaged',
      'disguised.mp3': 'it is not audio, or it is damaged',
      'film.mkv': 'it has no audio',
      'pipe.mp3': 'it is not a regular file',
    };
    writeFileSync(join(folder, 'list.m3u'), [...Object.keys(causes), 'good.flac'].join('\n'));

    const music = playOnce(join(folder, 'list.m3u'), { loop: true });
    const take = await Take.start(red, { music }, { realtime: false });
    await red.event('music', 'track', 12);
    const expected = Object.entries(causes).map(
      ([name, cause], index) => `Skipped ${join(folder, name)} (list.m3u, line ${index + 1}): ${cause}.`,
    );
    assert.deepEqual(red.errors, expected);
    assertSamples(await take.finish(), sine(440, 0.5));
  });

  it('reports a file that it may not read', async function () {
    // Root may read anything, unless it gives that right up.
    const isRoot = process.getuid() === 0;
    if (isRoot) needs(this, 'setpriv');
    const limited = isRoot ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : [];
    const own = await NodeRed.start({ launcher: [...limited, process.execPath] });
    const folder = musicFolder({ 'a.wav': {}, 'b.wav': {} });
    chmodSync(join(folder, 'a.wav'), 0);
    assert.equal((await render(own, { music: playOnce(folder) })).samples.length, RATE);
    assert.deepEqual(own.errors, [`Skipped ${folder}/a.wav: permission denied.`]);
  });

  it('plays what there is of a file that was cut off', async () => {
    const folder = musicFolder({ 'a.flac': { seconds: 4 }, 'b.flac': {} });
    const whole = readFileSync(join(folder, 'a.flac'));
    writeFileSync(join(folder, 'a.flac'), whole.subarray(0, whole.length / 2));
    const { samples } = await render(red, { music: playOnce(folder) });
    assert.ok(samples.length > 2.5 * RATE && samples.length < 3.5 * RATE);
    assert.deepEqual(red.titles('music'), ['a', 'b']);
  });

  it('names only the first of many missing files', async () => {
    const list = join(scratchFolder(), 'list.m3u');
    writeFileSync(list, Array.from({ length: 2000 }, (_, index) => `${index}.mp3`).join('\n'));
    await Take.start(red, { music: playOnce(list) });
    await red.fault('music', /Nothing in .* can be played/);
    assert.equal(red.errors.length, 22);
  });

  it('refuses a list with too many entries', async () => {
    const list = join(scratchFolder(), 'list.m3u');
    writeFileSync(list, 'a.mp3\n'.repeat(500_001));
    await Take.start(red, { music: playOnce(list) });
    await red.fault('music', /list\.m3u: it has more than 500,000 entries/);
  });

  for (const [node, message] of [
    [{ type: 'radio-tone', frequency: 'loud' }, /"frequency" must be a number from 1 to 96000, not "loud"/],
    [{ type: 'radio-tone', shape: 'square' }, /"shape" must be one of sine, silence, noise, not "square"/],
    [{ type: 'radio-crossfade', duration: -1 }, /"duration" must be a number from 0 to 30, not -1/],
    [{ type: 'radio-playlist' }, /"source" is not set/],
    [{ type: 'radio-playlist', source: '${NO_SUCH_NAME}' }, /environment variable NO_SUCH_NAME, which is not set/],
    [{ type: 'radio-encoder', bitrate: 100 }, /"bitrate" must be one of .* 96, 112, .* for MP3, not 100/],
    [{ type: 'radio-encoder', station: 'gone' }, /config node that it uses is missing/],
    [{ type: 'radio-mount' }, /"server" is not set/],
    [{ type: 'radio-icecast', host: '127.0.0.1' }, /"password" is not set/],
    [{ type: 'radio-icecast', host: '127.0.0.1', credentials: { password: '${NO_SUCH_NAME}' } }, /NO_SUCH_NAME/],
  ]) {
    it(`says what is wrong with ${JSON.stringify(node)}`, async () => {
      await red.deploy({ node });
      await red.fault('node', message);
    });
  }

  it("shows a config node's mistake on the node that uses it", async () => {
    await red.deploy(recorded({ tone, station: { rate: 5 } }, join(scratchFolder(), 'out.wav')));
    await red.fault('encoder', /radio-station cannot be used\. "rate" must be a whole number from 8000/);
  });

  it('stays on air with its last good settings after a wrong edit', async () => {
    const take = await Take.start(red, { tone: { ...tone, level: 0 } });
    await take.deploy({ tone: { ...tone, level: 'x' } });
    await red.fault('tone', /"level" must be .* last good settings stay/);
    await take.goesOn(0.3);
    await take.deploy({ tone: { ...tone, level: 0 } });
    await red.status('tone', 'green');
    assertSamples(await take.finish(), sine(440, 1));
  });

  it('says so when ffmpeg is not where the station says', async () => {
    const music = playOnce(makeAudio(join(scratchFolder(), 'a.wav')));
    const flow = { music, station: { ffmpeg: '/no/such/ffmpeg' }, encoder: { codec: 'mp3' } };
    await red.deploy(recorded(flow, join(scratchFolder(), 'out.mp3')));
    for (const id of ['music', 'encoder']) await red.fault(id, /no program at \/no\/such\/ffmpeg\. Correct or clear/);
  });

  it('says so when ffmpeg lacks the codec, and recovers when it has it', async () => {
    const folder = scratchFolder();
    const wrapper = join(folder, 'ffmpeg');
    const script = (edit) => `#!/bin/bash\nexec "${FFMPEG}" "\${@${edit}}"\n`;
    // The real ffmpeg, asked for an encoder that it really does not have.
    writeFileSync(wrapper, script('/libmp3lame/libmissing'), { mode: 0o755 });
    await red.deploy(recorded({ tone, station: { ffmpeg: wrapper }, encoder: { codec: 'mp3' } }, `${folder}/out.mp3`));
    await red.fault('encoder', /has no MP3 encoder\. Install an ffmpeg that is built with libmp3lame/);
    writeFileSync(wrapper, script(''));
    await red.status('record', 'green', /recording/);
    await red.status('encoder', 'green', /MP3 128/);
  });

  it('gives errors to Catch nodes', async () => {
    const catcher = { catch: { type: 'catch', to: 'caught' }, caught: { type: 'probe' } };
    await red.deploy({ tone: { type: 'radio-tone' }, wrong: { type: 'radio-tone', level: 3 }, ...catcher });
    await red.until(() => red.received('caught').length === 1);
    await red.send('tone', { payload: 'constructor', mine: 7 });
    const [setting, command] = await red.until(() => red.received('caught').length === 2 && red.received('caught'));
    assert.match(setting.error.message, /"level" must be/);
    assert.match(command.error.message, /no command "constructor"\. It knows: start, stop\./);
    assert.equal(command.mine, 7);
  });
});
