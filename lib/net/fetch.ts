import { causeOf } from '../stream/reporter';
import { Countdown } from '../stream/timing';

const REQUEST_LIMIT_MS = 15_000;

export interface Answer {
  readonly ok: boolean;
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

/** One call of a web API, with a time limit. An error gives its cause in plain words. */
export async function fetchText(request: Request, closed: AbortSignal): Promise<Answer> {
  closed.throwIfAborted();
  const stop = new AbortController();
  const abort = (): void => stop.abort(new Error('it does not answer'));
  const limit = new Countdown(abort);
  limit.start(REQUEST_LIMIT_MS);
  closed.addEventListener('abort', abort);
  try {
    const reply = await fetch(request, { signal: stop.signal });
    return { ok: reply.ok, status: reply.status, headers: reply.headers, text: await reply.text() };
  } catch (error) {
    throw new Error(causeOf((error as Error).cause ?? error), { cause: error });
  } finally {
    limit.stop();
    closed.removeEventListener('abort', abort);
  }
}
