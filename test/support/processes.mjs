import { spawnSync } from 'node:child_process';

function processes() {
  const { stdout } = spawnSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' });
  return [...stdout.matchAll(/^\s*(\d+)\s+(\d+)\s+(\S+)\s+(.*)$/gm)]
    .map(([, pid, parent, state, command]) => ({ pid: Number(pid), parent: Number(parent), state, command }))
    .filter(({ state }) => !state.startsWith('Z'));
}

export function childrenOf(pid) {
  return processes().filter(({ parent }) => parent === pid);
}

export function stillRunning(children) {
  return processes().filter(({ pid }) => children.some((child) => child.pid === pid));
}

/** A child may have ended by itself since it was listed. */
export function signal({ pid }, name) {
  try {
    process.kill(pid, name);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
