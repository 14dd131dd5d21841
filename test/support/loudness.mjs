import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { makeFile } from './audio.mjs';
import { FFMPEG } from './programs.mjs';
import { playOnce, render } from './render.mjs';
import { scratchFolder } from './scratch.mjs';

/** From Debian's asc-music and singularity-music, each with the loudness in LUFS that it is given. */
export const UNEVEN_MUSIC = [
  ['asc/music/frontiers.mp3', -10],
  ['singularity/music/Nebula.ogg', -25],
  ['singularity/music/Enemy Unknown.ogg', -10],
  ['asc/music/time_to_strike.mp3', -25],
  ['singularity/music/Coherence.ogg', -17],
  ['asc/music/machine_wars.mp3', -10],
  ['singularity/music/Awakening.ogg', -25],
  ['singularity/music/Through Space.ogg', -21],
].map(([name, loudness]) => ({ path: `/usr/share/games/${name}`, loudness }));

/**
 * By ffmpeg's ebur128: the integrated loudness in LUFS, and the true peak in dBTP.
 * With `peakMode` set to `sample`, it gives the highest sample instead, which is quicker to find.
 */
export function measure(path, from, seconds, peakMode = 'true') {
  const args = ['-nostats', '-ss', from, '-t', seconds, '-i', path, '-af', `ebur128=peak=${peakMode}:framelog=verbose`];
  const { stderr } = spawnSync(FFMPEG, [...args, '-f', 'null', '-'], { encoding: 'utf8' });
  const [, loudness, peak] = /Summary:.*?I:\s+(\S+) LUFS.*Peak:\s+(\S+) dBFS/s.exec(stderr);
  return { loudness: Number(loudness), peak: Number(peak) };
}

/** Plays that many seconds of each track through the preset, and measures each at the output. */
export async function broadcastLevels(red, music, seconds) {
  const folder = scratchFolder();
  for (const [index, { path, loudness }] of music.entries()) {
    const volume = `volume=${loudness - measure(path, 0, seconds, 'sample').loudness}dB`;
    makeFile(join(folder, `${index}.wav`), ['-t', seconds, '-i', path, '-af', volume, '-c:a', 'pcm_f32le'], FFMPEG);
  }
  const filter = { type: 'radio-filter', preset: 'broadcast', to: 'encoder' };
  const { path } = await render(red, { music: playOnce(folder, { to: 'filter' }), filter });
  return music.map((_, index) => measure(path, index * seconds, seconds));
}
