import { createReadStream } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { durationText } from '../host/rehearsal/findings';
import { type Job, periodOf, runJob } from '../host/rehearsal/job';
import type { Remark, Report, Update } from '../host/rehearsal/report';
import { causeOf } from '../lib/base/errors';
import { displayTitle, oneLine } from '../lib/formats/tags';
import { decodeText } from '../lib/formats/text';
import { TimeZone } from '../lib/formats/time-zone';
import { readUpTo } from '../lib/net/http-client';

const MAX_FLOW_MB = 16;
/** Another status than that of an error, which is 1. */
const DEAD_AIR_STATUS = 2;

export interface RehearseOptions {
  readonly from?: string;
  readonly hours?: string;
  readonly json?: boolean;
  readonly 'user-dir'?: string;
}

export async function rehearse(file: string, options: RehearseOptions): Promise<void> {
  const period = periodOf(options.from, options.hours);
  const userDir = resolve(options['user-dir'] ?? dirname(file));
  const report = await reportOf({ flow: await readFlow(file), userDir, ...period });
  console.log(options.json ? JSON.stringify(report, null, 2) : linesOf(report).join('\n'));
  if (report.problems.some(({ kind }) => kind === 'dead-air')) process.exitCode = DEAD_AIR_STATUS;
}

async function readFlow(file: string): Promise<unknown> {
  try {
    const bytes = await readUpTo(createReadStream(file), MAX_FLOW_MB);
    if (!bytes) throw new Error(`it is larger than ${MAX_FLOW_MB} MB`);
    // trim() also takes a byte-order mark.
    return JSON.parse(decodeText(bytes).text.trim());
  } catch (error) {
    const cause = error instanceof SyntaxError ? `it is not JSON (${oneLine(error.message)})` : causeOf(error);
    throw new Error(`Cannot read ${file}: ${cause}.`, { cause: error });
  }
}

/** Shows the progress only in a terminal, so that a nightly run prints nothing but its result. */
async function reportOf(job: Job): Promise<Report> {
  const show = (text: string): unknown => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);
  let last = '';
  await runJob(job, (line) => {
    last = line;
    const { progress } = JSON.parse(line) as { progress?: number };
    show(progress === undefined ? '' : `Rehearsing: ${Math.floor(100 * progress)}%`);
  });
  const update = JSON.parse(last) as Exclude<Update, { progress: number }>;
  if ('error' in update) throw new Error(update.error);
  return update.report;
}

/** In the machine's time zone. */
function linesOf({ outputs, log, problems, leftOut, warnings }: Report): string[] {
  const zone = new TimeZone('');
  const timeOf = (start: string): string => zone.shown(Date.parse(start));
  const section = (heading: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [oneLine(heading), ...lines.map((line) => `  ${oneLine(line)}`), ''] : [];
  const remark = ({ name, type, message }: Remark): string => `${name} (${type}): ${message}`;
  const logs = outputs.flatMap((output) => {
    const lines = log
      .filter((entry) => entry.output === output)
      .map(
        ({ start, duration, source, artist, title }) =>
          `${timeOf(start)}  ${durationText(duration).padStart(11)}  ${source}: ${displayTitle({ artist, title })}`,
      );
    return section(output, lines);
  });
  return [
    ...logs,
    ...section('Left out', leftOut.map(remark)),
    ...section('Warnings', warnings.map(remark)),
    ...section(
      'Problems',
      problems.map(({ start, kind, message }) => `${timeOf(start)}  ${kind.padEnd(8)}  ${message}`),
    ),
    `Tracks: ${log.length}. Problems: ${problems.length}.`,
  ];
}
