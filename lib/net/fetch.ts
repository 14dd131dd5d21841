import { causeOf } from '../stream/errors';
import { withDeadline } from '../stream/timing';

const REQUEST_LIMIT_MS = 15_000;

export interface Answer {
  readonly ok: boolean;
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

/** One call of a web API, with a time limit. An error gives its cause in plain words. */
export function fetchText(request: Request, closed: AbortSignal): Promise<Answer> {
  return withDeadline(REQUEST_LIMIT_MS, 'it does not answer', closed, async (signal) => {
    try {
      const reply = await fetch(request, { signal });
      return { ok: reply.ok, status: reply.status, headers: reply.headers, text: await reply.text() };
    } catch (error) {
      throw new Error(causeOf((error as Error).cause ?? error), { cause: error });
    }
  });
}
