import { createRequire } from 'node:module';

/** Gives a function that loads a package at its first call, and is cheap enough for a loop after that. */
export function lazyRequire<T>(name: string): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= createRequire(__filename)(name) as T);
}
