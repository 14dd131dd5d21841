import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ffmpeg } from '../test/support/audio.mjs';
import { NodeRed } from '../test/support/node-red.mjs';
import { playOnce, recorded } from '../test/support/render.mjs';
import { scratchFolder } from '../test/support/scratch.mjs';
import { assertInStep, clip, framesOf, SMALL } from '../test/support/video.mjs';
import { until } from '../test/support/wait.mjs';
import { tracks } from './support/music.mjs';
import { alone, report } from './support/report.mjs';
import { ownLibraries, startLiquidsoap, startNodeRed } from './support/stations.mjs';
import { costOf } from './support/tree.mjs';

const [CLIP_SECONDS, WARM_UP_SECONDS] = [40, 20];

/** A moving test pattern with real music, as H.264 and AAC. */
function musicVideo() {
  const path = join(scratchFolder(), 'video.mp4');
  const inputs = ['-f', 'lavfi', '-i', 'testsrc2=s=1280x720:r=25', '-i', tracks()[0], '-map', '0:v', '-map', '1:a'];
  ffmpeg([...inputs, '-t', String(CLIP_SECONDS), '-preset', 'veryfast', '-b:v', '2500k', path]);
  return path;
}

const airchain = (source, path) =>
  startNodeRed(
    {
      music: { type: 'radio-playlist', source, to: 'encoder' },
      encoder: {
        type: 'radio-encoder',
        codec: 'aac',
        video: 'track',
        videoSize: '1280x720',
        videoBitrate: 2500,
        to: 'file',
      },
      file: { type: 'radio-record', path },
    },
    ownLibraries('ffmpeg'),
  );

function liquidsoap(source, path) {
  const x264 = 'codec="libx264", preset="veryfast", tune="zerolatency", sc_threshold=0, b="2500k", g=50';
  const format = `%ffmpeg(format="mpegts", %audio(codec="aac", b="128k"), %video(${x264}))`;
  return startLiquidsoap(
    [
      ...['width.set(1280)', 'height.set(720)', 'framerate.set(25)'].map(
        (setting) => `settings.frame.video.${setting}`,
      ),
      `output.file(${format}, fallible=true, "${path}", single("${source}"))`,
    ],
    ownLibraries('liquidsoap'),
  );
}

async function costWith(start, source, seconds) {
  const path = join(scratchFolder(), 'out.ts');
  const { pid, child } = await start(source, path);
  await until(
    () => statSync(path, { throwIfNoEntry: false })?.size > 0,
    () => child.output,
  );
  await sleep(1000 * WARM_UP_SECONDS);
  return { ...(await costOf(pid, seconds)), path, child };
}

/** Over two plays of the clip, both at the same time. */
export async function video() {
  await alone(async () => {
    const [source, seconds] = [musicVideo(), 2 * CLIP_SECONDS];
    const [ours, theirs] = await Promise.all([airchain, liquidsoap].map((start) => costWith(start, source, seconds)));
    for (const { path, child } of [ours, theirs])
      assert.ok(
        framesOf(path).length > 25 * (WARM_UP_SECONDS + seconds - 2),
        `it fell behind
${child.output}`,
      );
    report('720p video at 25 frames: CPU', '%', ours.cpu, theirs.cpu, { atMost: 1 });
    report('  of that in Node-RED', '%', ours.ownCpu);
    report('720p video at 25 frames: memory', ' MB', ours.memory, theirs.memory);
  });
}

/** An hour of one clip at 29.97 frames a second, on the fast clock. */
export async function videoSync() {
  await alone(async () => {
    const [red, path] = [await NodeRed.start(), join(scratchFolder(), 'hour.ts')];
    const music = playOnce(clip('hour.mp4', { seconds: 3600, rate: '30000/1001' }));
    await red.deploy(recorded({ music, encoder: { ...SMALL, video: 'track' } }, path, { realtime: false }));
    await red.until(() => red.events('record', 'closed')[0], 'the hour to end', 900_000);
    report('Picture against sound in an hour, at worst', ' ms', 1000 * assertInStep(path, 2571), undefined, {
      atMost: 80,
    });
  });
}
