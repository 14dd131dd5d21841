import type { Response } from 'express';
import { periodOf, runJob } from '../rehearsal/job';

let isRunning = false;

/** Answers with each `Update` as a line. The rehearsal ends when the request does. */
export async function rehearse(body: unknown, userDir: string | undefined, response: Response): Promise<void> {
  const { flow, from, hours } = Object(body) as Record<string, unknown>;
  const job = { flow, userDir: userDir ?? process.cwd(), ...periodOf(from, hours) };
  if (isRunning) throw new Error('Another rehearsal is running. Try again when it has ended.');
  isRunning = true;
  const dropped = new AbortController();
  response.on('close', () => dropped.abort());
  response.setHeader('Content-Type', 'application/x-ndjson').setHeader('X-Accel-Buffering', 'no');
  await runJob(job, (line) => response.write(`${line}\n`), dropped.signal).finally(() => (isRunning = false));
  response.end();
}
