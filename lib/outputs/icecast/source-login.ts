import { encodePath, type Headers } from '../../formats/http';
import { oneLine } from '../../formats/tags';
import type { Encoding } from '../../stream/chunk';
import { causeOf, codeOf } from '../../stream/reporter';
import { type Peer, type Reply, request } from '../../net/request';

export interface SourceSettings extends Peer {
  readonly user: string;
  readonly password: string;
  readonly mount: string;
  readonly protocol: 'put' | 'source';
  readonly streamName: string;
  readonly genre: string;
  readonly description: string;
  readonly url: string;
  readonly public: boolean;
}

/** Logs in as a mount's source. An error says what to change. */
export async function logIn(settings: SourceSettings, encoding: Encoding, signal: AbortSignal): Promise<Reply> {
  const server = `${settings.host}:${settings.port}`;
  const path = encodePath(settings.mount);
  const put = settings.protocol === 'put';
  const line = put ? `PUT ${path} HTTP/1.1` : `SOURCE ${path} HTTP/1.0`;
  const headers = { ...describe(settings, encoding), Expect: put ? '100-continue' : undefined };
  const reply = await request(settings, line, headers, signal).catch((error: unknown) => {
    throw new Error(`Cannot connect to ${server}: ${connectionAdvice(error)}.`);
  });
  // Icecast 2.5 sends its 200 only when the stream ends.
  if (reply.status === 100 || reply.status === 200) return reply;
  reply.socket.destroy();
  throw new Error(`${server} refused ${settings.mount}: ${refusalAdvice(reply, settings)}.`);
}

function describe(settings: SourceSettings, { mime, bitrate, rate, channels }: Encoding): Headers {
  return {
    'Content-Type': mime,
    'Ice-Name': settings.streamName,
    'Ice-Genre': settings.genre,
    'Ice-Description': settings.description,
    'Ice-Url': settings.url,
    'Ice-Public': Number(settings.public),
    'Ice-Bitrate': bitrate,
    'Ice-Audio-Info': `bitrate=${bitrate};samplerate=${rate};channels=${channels}`,
  };
}

function connectionAdvice(error: unknown): string {
  const code = codeOf(error) ?? '';
  if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(code)) {
    return `its certificate is not trusted (${causeOf(error)}). Check the host, or give the certificate as the CA file`;
  }
  if (/SSL|EPROTO/.test(code)) return 'it does not speak TLS on this port. Check the port, or turn TLS off';
  return `${causeOf(error)}. Check the host, the port and the TLS setting, and that the server is running`;
}

function refusalAdvice({ status, reason }: Reply, { user, protocol }: SourceSettings): string {
  if (status === 401) return `the password is wrong for the user "${user}". Use the server's source password`;
  const answer = `it answered ${status} ${oneLine(reason).slice(0, 80)}`.trim();
  if ([403, 409, 503].includes(status)) {
    return `${answer}. The mount may have a source already, or the server may be at its limit of sources`;
  }
  return `${answer}. Check the mount, or try the ${protocol === 'put' ? 'SOURCE' : 'PUT'} protocol`;
}
