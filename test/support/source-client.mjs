import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { makeAudio } from './audio.mjs';
import { FFMPEG } from './programs.mjs';
import { afterTest, listenOnLoopback, scratchFolder } from './scratch.mjs';
import { until } from './wait.mjs';

export const basic = (login) => ({ Authorization: `Basic ${Buffer.from(login).toString('base64')}` });

const tones = new Map();

/** Half a minute of bare MP3 frames at 320 kbit/s, which is 40,000 bytes a second. */
export function mp3Tone(frequency) {
  const args = ['-b:a', '320k', '-write_xing', '0', '-id3v2_version', '0', '-compression_level', '9'];
  // A current ffmpeg encodes MP3 three times as fast as the bundled one.
  const options = { seconds: 30, frequency, args, program: FFMPEG };
  if (!tones.has(frequency)) tones.set(frequency, readFileSync(makeAudio(join(scratchFolder(), 'a.mp3'), options)));
  return tones.get(frequency);
}

/** A source client on a raw socket. */
export class SourceClient {
  reply = '';
  closed = false;

  /** Sends `greeting` and waits for an answer. */
  static async raw(port, greeting) {
    const client = new SourceClient();
    client.socket = connect(port, '127.0.0.1');
    client.socket.on('error', () => {}).on('close', () => (client.closed = true));
    client.socket.on('data', (text) => (client.reply += text)).write(greeting);
    afterTest(() => client.stop());
    await until(() => client.reply || client.closed, 'an answer to the source client');
    return client;
  }

  /** Logs in and, if it is let in, plays a tone. It sends the first `burst` seconds at once, which fills a buffer. */
  static async start(port, mount, { login = 'source:sesame', frequency = 440, method = 'PUT', headers, burst } = {}) {
    const lines = Object.entries({ ...basic(login), 'Content-Type': 'audio/mpeg', ...headers }).filter(
      ([, value]) => value,
    );
    // Once it is logged in, the server will not wait long for the tone to be made.
    mp3Tone(frequency);
    const client = await SourceClient.raw(
      port,
      `${method} ${mount} HTTP/1.1\r\n${lines.map((line) => `${line.join(': ')}\r\n`).join('')}\r\n`,
    );
    if (client.status <= 200) client.play(frequency, headers?.['Transfer-Encoding'], burst);
    return client;
  }

  get status() {
    return Number(this.reply.split(' ')[1]);
  }

  play(frequency, chunked, burst = 0.5) {
    const [tone, start] = [mp3Tone(frequency), performance.now()];
    let sent = 0;
    this.timer = setInterval(() => {
      while (sent < (1000 * burst + performance.now() - start) * 40) {
        const part = tone.subarray(sent % tone.length).subarray(0, 1999);
        this.socket.write(
          chunked ? Buffer.concat([Buffer.from(`${part.length.toString(16)}\r\n`), part, Buffer.from('\r\n')]) : part,
        );
        sent += part.length;
      }
    }, 50);
    return this;
  }

  stop() {
    clearInterval(this.timer);
    this.socket.destroy();
  }
}

/** A server whose every path is an endless tone. */
export async function serveTone(frequency) {
  mp3Tone(frequency);
  const server = createServer((socket) => {
    socket.write('ICY 200 OK\r\nicy-name: Tone\r\n\r\n');
    const sender = Object.assign(new SourceClient(), { socket }).play(frequency);
    socket.on('close', () => sender.stop()).resume();
  });
  return { url: `http://127.0.0.1:${await listenOnLoopback(server)}/` };
}

/** A request whose whole answer is wanted. */
export async function get(port, path, login, headers) {
  const reply = await fetch(`http://127.0.0.1:${port}${path}`, {
    headers: { ...(login && basic(login)), ...headers },
    redirect: 'manual',
  });
  return { status: reply.status, headers: reply.headers, text: await reply.text() };
}
