/** How an engine object speaks to the user. */
export interface Reporter {
  /** `state` is a key under `status` in the node's strings, and `values` fill its blanks. */
  status(state: string, values?: Readonly<Record<string, string | number>>): void;
  /** Like `status`, but shown after it. No `state` removes it. */
  note(state: string | undefined, values?: Readonly<Record<string, string | number>>): void;
  event(topic: string, payload: object): void;
  /** A problem that lasts. The node is red until `clear` is called with the same key. */
  fault(key: string, message: string): void;
  clear(key: string): void;
  /** A problem that is over once it has been told. */
  error(message: string): void;
  warn(message: string): void;
  info(message: string): void;
}

/** A command's answer is an event for the flow, and a result for whoever else has asked. */
export function answer<T extends object>(reporter: Reporter, topic: string, payload: T): T {
  reporter.event(topic, structuredClone(payload));
  return payload;
}

/** A small value that outlives the process. */
export interface Memory<T> {
  /** `isValid` guards against a file that parses but holds something else. */
  load(isValid: (value: unknown) => value is T): Promise<T | undefined>;
  save(value: T | undefined): void;
  /** Resolves when what was saved is on the disk, or has failed to get there. */
  flush(): Promise<void>;
}

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  ENOENT: 'it does not exist',
  ENOTDIR: 'part of the path is not a folder',
  EEXIST: 'part of the path is not a folder',
  EISDIR: 'it is a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is as large as the system allows',
  EROFS: 'the disk is read-only',
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was reset',
  EPIPE: 'the connection was closed',
  ENOTFOUND: 'the host name is not known',
};

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The cause of an error in plain words. */
export function causeOf(error: unknown): string {
  return CAUSES[codeOf(error) ?? ''] ?? (error as Partial<Error> | undefined)?.message ?? String(error);
}
