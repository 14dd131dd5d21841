// Times the choice of a track and a search, through the library's own process, on made-up tracks.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inProject } from '../scripts/paths.mjs';

const built = (name) => createRequire(import.meta.url)(inProject('dist/lib/library', name));
const [{ Catalogue }, { Connection }, { Database }] = ['catalogue', 'connection', 'database'].map(built);

const CALLS = 300;
/** A few words are common and most are rare, as in real titles. */
const word = () => `${Math.floor(20_000 ** Math.random() * 7919).toString(36)}`;

function fill(path, count) {
  const catalogue = new Catalogue(new Database(path));
  const track = (id) => ({
    path: `/music/${id}.mp3`,
    version: '1',
    duration: 200,
    tags: {
      title: `${word()} ${word()} ${word()}`,
      artist: `${word()} ${id % 5000}`,
      album: word(),
      genre: `g${id % 200}`,
      year: '1999',
    },
  });
  for (let first = 0; first < count; first += 1000)
    catalogue.add(Array.from({ length: 1000 }, (_, index) => track(first + index)));
}

async function time(call) {
  const times = [];
  for (let count = 0; count <= CALLS; count++) {
    const start = performance.now();
    await call();
    times.push(performance.now() - start);
  }
  const [first, ...rest] = times;
  rest.sort((a, b) => a - b);
  return `median ${rest[CALLS / 2].toFixed(1)}, 99% ${rest[CALLS * 0.99].toFixed(1)}, first ${first.toFixed(0)} ms`;
}

for (const count of [10_000, 100_000]) {
  const folder = mkdtempSync(join(tmpdir(), 'airchain-bench-'));
  fill(join(folder, 'library.sqlite'), count);
  const connection = new Connection(join(folder, 'library.sqlite'), { limit: 60 });
  await connection.call('recent', 1);
  const recent = [];
  const choose = (genres) => async () => {
    const wish = { filter: { genres, within: '', tags: [], where: '' }, artistSeparation: 3, titleSeparation: 20 };
    recent.unshift((await connection.call('choose', { ...wish, recent: recent.slice(0, 20) })).keys);
  };
  console.log(`${count} tracks`);
  console.log(`  choice among all: ${await time(choose([]))}`);
  console.log(`  choice in a rare genre: ${await time(choose(['g7']))}`);
  console.log(
    `  search: ${await time(() => connection.call('search', { text: Math.random() < 0.5 ? word() : `${word()} ${word()}`, limit: 20 }))}`,
  );
  console.log(
    `  peak memory: ${/VmHWM:\s*(.*)/.exec(readFileSync(`/proc/${connection.running.child.process.pid}/status`, 'utf8'))[1]}`,
  );
  await connection.close();
  rmSync(folder, { recursive: true });
}
