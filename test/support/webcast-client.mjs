import { once } from 'node:events';
import WebSocket from 'ws';
import { afterTest } from './scratch.mjs';
import { mp3Tone } from './source-client.mjs';
import { until } from './wait.mjs';

export class WebcastClient {
  /** Connects, and sends the hello if there is one. */
  static async open(port, path, hello, headers) {
    const client = new WebcastClient();
    client.socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, 'webcast', { headers });
    client.socket.on('close', (code, reason) => (client.closed = { code, reason: String(reason) }));
    afterTest(() => client.socket.terminate());
    await once(client.socket, 'open');
    if (hello) client.say('hello', { mime: 'audio/mpeg', ...hello });
    return client;
  }

  say(type, data) {
    this.socket.send(JSON.stringify({ type, data }));
  }

  /** Sends an MP3 tone in real time, a second ahead. */
  play(frequency) {
    const [tone, start] = [mp3Tone(frequency), performance.now()];
    let sent = 0;
    const timer = setInterval(() => {
      const due = Math.floor(40 * (performance.now() - start + 1000));
      if (!this.closed && sent < tone.length) this.socket.send(tone.subarray(sent, (sent = due)));
    }, 50);
    afterTest(() => clearInterval(timer));
    return this;
  }

  /** Gives the code and the reason. */
  ends() {
    return until(() => this.closed, 'the WebSocket to close');
  }
}
