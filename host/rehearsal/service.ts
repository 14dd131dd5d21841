// The process that rehearses. It is given a Job as one line, and ends with the rehearsal or with its input.
import { constants, setPriority } from 'node:os';
import { createInterface } from 'node:readline';
import { causeOf } from '../../lib/base/errors';
import { guard, guarded } from '../../lib/base/guard';
import { withDeadline } from '../../lib/base/timing';
import { schemas } from '../../nodes/schemas';
import type { Job } from './job';
import { Rehearsal } from './rehearsal';
import type { Update } from './report';

const LIMIT_MS = 3_600_000;

const send = (update: Update, sent?: () => void): void =>
  void process.stdout.write(`${JSON.stringify(update)}\n`, sent);
const end = (update: Update): void => send(update, () => process.exit());

async function rehearse(line: string): Promise<void> {
  try {
    const report = await withDeadline(LIMIT_MS, 'The rehearsal took longer than an hour.', undefined, (signal) =>
      new Rehearsal(JSON.parse(line) as Job, schemas).run((progress) => {
        signal.throwIfAborted();
        send({ progress });
      }),
    );
    end({ report });
  } catch (error) {
    end({ error: causeOf(error) });
  }
}

// The station on air comes first.
guard(() => setPriority(constants.priority.PRIORITY_LOW));
createInterface({ input: process.stdin })
  .once('line', guarded(rehearse))
  .on('close', () => process.exit());
