import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { assertNear, makeAudio } from '../support/audio.mjs';
import { built } from '../support/built.mjs';
import { bundledFfmpeg } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { until } from '../support/wait.mjs';

const { lengthOfFile } = built('lib/sources/tracks/file-length');

describe('measuring a file', () => {
  it("leaves out an MP3's padding, which its header's length includes", async () => {
    const path = makeAudio(join(scratchFolder(), 'a.mp3'));
    const length = await lengthOfFile(path, 1.045, { ffmpeg: bundledFfmpeg, signal: new AbortController().signal });
    await length.measuring;
    assertNear(length.seconds, 1, 1e-6);
  });

  it('leaves no descriptor open if it was cancelled before it began', async () => {
    const path = makeAudio(join(scratchFolder(), 'a.mp3'));
    const descriptors = () => readdirSync('/dev/fd').length;
    const before = descriptors();
    const options = { ffmpeg: bundledFfmpeg, signal: AbortSignal.abort() };
    for (let count = 0; count < 10; count++) assert.deepEqual(await lengthOfFile(path, 7, options), { seconds: 7 });
    await until(() => !process.getActiveResourcesInfo().includes('FSReqCallback'), 'file operations to end');
    assert.ok(descriptors() <= before, `${before} descriptors became ${descriptors()}`);
  });
});
