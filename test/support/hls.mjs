import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { inProject } from '../../scripts/paths.mjs';
import { runNginx } from './nginx.mjs';
import { sharedNodeRed } from './node-red.mjs';
import { freePort, scratchFolder } from './scratch.mjs';
import { isListening, runProgram } from './servers.mjs';
import { until } from './wait.mjs';

/** A source, and an encoder for each variant, wired to the node `hls`. Mono halves the work of encoding. */
export function hlsFlow(hls, { source, variants = { lo: { bitrate: 48 }, hi: {} }, realtime = true } = {}) {
  const whenIdle = realtime ? 'silence' : 'stop';
  const encoder = ([id, rest]) => [
    id,
    { type: 'radio-encoder', codec: 'aac', channels: 1, station: 'station', whenIdle, to: 'hls', ...rest },
  ];
  return {
    station: { type: 'radio-station', realtime },
    source: { type: 'radio-tone', frequency: 1000, ...source, to: Object.keys(variants) },
    ...Object.fromEntries(Object.entries(variants).map(encoder)),
    hls: { type: 'radio-hls', segmentDuration: 1, ...hls },
  };
}

/** A Node-RED for a suite, in which the node `hls` has no window from an earlier test. */
export function nodeRedForHls() {
  const red = sharedNodeRed();
  beforeEach(() => rmSync(join(red.userDir, 'airchain'), { recursive: true, force: true }));
  return red;
}

/** Gives the segments of a media playlist, after checking it against the rules of RFC 8216. */
export function parsePlaylist(text) {
  const value = (tag, within = text) => new RegExp(`^#${tag}:(.*)$`, 'm').exec(within)?.[1];
  assert.ok(text.startsWith('#EXTM3U\n') && text.endsWith('\n'), text);
  let period = Number(value('EXT-X-DISCONTINUITY-SEQUENCE'));
  return [...text.matchAll(/((?:#.*\n)+)([^#].*)\n/g)].map(([, tags, name], index) => {
    const [duration, discontinuity] = [parseFloat(value('EXTINF', tags)), tags.includes('#EXT-X-DISCONTINUITY\n')];
    assert.ok(duration > 0 && Math.round(duration) <= Number(value('EXT-X-TARGETDURATION')), text);
    period += Number(discontinuity);
    const [number, date] = [
      Number(value('EXT-X-MEDIA-SEQUENCE')) + index,
      Date.parse(value('EXT-X-PROGRAM-DATE-TIME', tags)),
    ];
    assert.ok(number >= 0 && date > 0, text);
    return { number, name: decodeURIComponent(name), duration, date, discontinuity, period };
  });
}

/** The first time stamp of the sound in a segment of MPEG-TS or packed audio. */
export function ticksIn(data) {
  if (data[0] !== 0x47) return Number(data.readBigUInt64BE(data.indexOf('Timestamp\0') + 10));
  const at = data.indexOf(Buffer.from([0, 0, 1, 0xc0])) + 9;
  return (
    ((data[at] >> 1) & 7) * 2 ** 30 + (data.readUInt16BE(at + 1) >> 1) * 2 ** 15 + (data.readUInt16BE(at + 3) >> 1)
  );
}

/** Reads playlists from a folder as a player would, and keeps every segment that they ever name. */
export class Follower {
  constructor(folder, variants = ['lo', 'hi']) {
    this.folder = folder;
    this.seen = Object.fromEntries(variants.map((name) => [name, new Map()]));
  }

  segments(variant) {
    return [...this.seen[variant].values()];
  }

  audio(variant) {
    return Buffer.concat(this.segments(variant).map(({ data }) => data));
  }

  look() {
    for (const [variant, seen] of Object.entries(this.seen)) {
      let text;
      try {
        text = readFileSync(join(this.folder, `${variant}.m3u8`), 'utf8');
      } catch {
        assert.equal(seen.size, 0, `${variant}.m3u8 has gone`);
        continue;
      }
      for (const listed of parsePlaylist(text)) {
        const segment = { ...listed, data: readFileSync(join(this.folder, listed.name)) };
        assert.deepEqual(segment, seen.get(listed.number) ?? segment, 'a segment has changed');
        seen.set(listed.number, segment);
      }
    }
    return Math.min(...Object.values(this.seen).map(({ size }) => size));
  }

  async goesOn(segments) {
    const wanted = this.look() + segments;
    await until(() => this.look() >= wanted, `${wanted} segments`);
  }
}

/** Debian's nginx, with the settings that the manual gives. Gives its address. */
export async function startNginx(context, folder) {
  const port = await runNginx(context, 'docs/hls.md', '/var/www/hls/', `${folder}/`);
  return `http://127.0.0.1:${port}/hls`;
}

/** An S3 server with the bucket "radio", which can be stopped and started again. */
export class S3 {
  #folder = scratchFolder();

  static async start() {
    const s3 = Object.assign(new S3(), { port: await freePort() });
    await s3.start();
    return s3;
  }

  get url() {
    return `http://127.0.0.1:${this.port}/radio/live`;
  }

  node(s3Key = 'S3RVER') {
    return { s3Url: this.url, credentials: { s3Key, s3Secret: 'S3RVER' } };
  }

  /** Unlike S3, this server lets a reader see an object that is being replaced. */
  playlist(name) {
    const read = async () => (await fetch(`${this.url}/${name}`)).text();
    return until(async () => /^#EXTM3U\n.*\.ts\n$/s.exec(await read().catch(() => ''))?.[0]);
  }

  async names() {
    const listing = await (await fetch(`http://127.0.0.1:${this.port}/radio?prefix=live/`)).text();
    return [...listing.matchAll(/<Key>live\/(.*?)</g)].map(([, name]) => name);
  }

  async start() {
    mkdirSync(join(this.#folder, 'radio'), { recursive: true });
    const options = ['-d', this.#folder, '-a', '127.0.0.1', '-p', this.port, '--silent'];
    this.child = runProgram(process.execPath, [inProject('node_modules/s3rver/bin/s3rver.js'), ...options]);
    await until(
      () => isListening(this.port),
      () => `s3rver: ${this.child.output}`,
    );
  }
}
