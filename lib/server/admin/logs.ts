// The admin page's chart and downloads, which come from the commands of the flow's logs.
import { causeOf } from '../../base/errors';
import type { AdminLog, ListenerChart } from '../page-data';
import { finish, respond, respondJson, responseHead } from '../reply';
import type { Request } from '../request';

const STALL_MS = 30_000;

/** A node of the flow that takes commands. */
export interface CommandTarget {
  readonly id: string;
  readonly name: string;
  readonly type: string;
  run(command: { action: string; payload: object; quiet: boolean }): Promise<unknown>;
}

const logsAmong = (nodes: readonly CommandTarget[]): CommandTarget[] =>
  nodes.filter(({ type }) => type === 'radio-log');

export async function serveLogs(request: Request, nodes: readonly CommandTarget[]): Promise<void> {
  const payload = { days: request.query.get('days') };
  const describe = (log: CommandTarget): Promise<AdminLog> =>
    log.run({ action: 'listeners', payload, quiet: true }).then(
      (chart) => ({ id: log.id, name: log.name, chart: chart as ListenerChart }),
      (error: unknown) => ({ id: log.id, name: log.name, problem: causeOf(error) }),
    );
  respondJson(request, await Promise.all(logsAmong(nodes).map(describe)));
}

export async function serveReport(request: Request, nodes: readonly CommandTarget[]): Promise<void> {
  const [id, from, to, format] = ['log', 'from', 'to', 'format'].map((name) => request.query.get(name));
  const log = logsAmong(nodes).find((each) => each.id === id || each.name === id);
  if (!log) return respond(request, 404, 'There is no such log.');
  try {
    const { csv } = (await log.run({ action: 'report', payload: { from, to, format }, quiet: true })) as {
      csv: string;
    };
    download(request, Buffer.from(csv), format === 'soundexchange' ? 'text/plain' : 'text/csv');
  } catch (error) {
    respond(request, 400, causeOf(error));
  }
}

/** Unlike `respond`, this gives a slow client all the time it needs, for as long as it keeps reading. */
function download(request: Request, body: Buffer, type: string): void {
  const { socket, method } = request;
  const headers = {
    'Content-Type': `${type}; charset=utf-8`,
    'Content-Length': body.length,
    'Content-Disposition': 'attachment',
  };
  socket.setTimeout(STALL_MS, () => socket.destroy()).write(responseHead(request, 200, headers));
  socket.write(method === 'HEAD' ? '' : body, () => finish(socket));
}
