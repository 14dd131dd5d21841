import { createHash, randomBytes } from 'node:crypto';
import type { StateStore } from '../base/state-store';
import type { Htpasswd } from '../server/auth/htpasswd';

export const SESSION_SECONDS = 12 * 3600;
const RENEW_AFTER_SECONDS = 600;
const MAX_PER_USER = 10;

/** It holds only digests, so that the state file lets nobody in. */
export interface Session {
  readonly token: string;
  readonly user: string;
  /** Of the account's hash, so that a new password ends the session. */
  readonly account: string;
  expires: number;
}

const digestOf = (text: string): string => createHash('sha256').update(text).digest('base64url');

/** The presenters who are logged in. They stay so through a restart, so that their pages can connect again. */
export class Sessions {
  private sessions: readonly Session[] = [];
  private readonly loaded: Promise<unknown>;

  constructor(
    private readonly accounts: () => Htpasswd,
    private readonly store: StateStore<readonly Session[]>,
  ) {
    this.loaded = store.load(areSessions).then((saved = []) => (this.sessions = saved));
  }

  /** For a user whose password was right. Gives the token for the cookie. */
  async open(user: string): Promise<string> {
    await this.loaded;
    const account = digestOf((await this.accounts().hashOf(user)) ?? '');
    const token = randomBytes(32).toString('base64url');
    const oldest = this.sessions.filter((each) => each.user === user).slice(0, 1 - MAX_PER_USER);
    const session = { token: digestOf(token), user, account, expires: Date.now() + 1000 * SESSION_SECONDS };
    this.keep([...this.sessions.filter((each) => !oldest.includes(each)), session]);
    return token;
  }

  async find(token: string): Promise<Session | undefined> {
    await this.loaded;
    const wanted = digestOf(token);
    const session = this.sessions.find((each) => each.token === wanted);
    return session && (await this.isValid(session)) ? session : undefined;
  }

  /** Ends a session whose time is up, or whose account has changed or gone. */
  async isValid(session: Session): Promise<boolean> {
    const hash = await this.accounts().hashOf(session.user);
    if (!hash || digestOf(hash) !== session.account || session.expires <= Date.now()) this.end(session);
    return this.sessions.includes(session);
  }

  /** A session that is in use must not expire in mid-show. Gives true if the cookie is to be set again. */
  renew(session: Session): boolean {
    const expires = Date.now() + 1000 * SESSION_SECONDS;
    if (expires - session.expires < 1000 * RENEW_AFTER_SECONDS) return false;
    session.expires = expires;
    this.keep(this.sessions);
    return true;
  }

  end(session: Session): void {
    this.keep(this.sessions.filter((each) => each !== session));
  }

  private keep(sessions: readonly Session[]): void {
    this.sessions = sessions.filter(({ expires }) => expires > Date.now());
    this.store.save(this.sessions.length > 0 ? this.sessions : undefined);
  }
}

function areSessions(value: unknown): value is Session[] {
  const isSession = ({ token, user, account, expires }: Partial<Session>): boolean =>
    [token, user, account].every((text) => typeof text === 'string') && typeof expires === 'number';
  return Array.isArray(value) && value.every((each) => isSession(Object(each) as object));
}
