import { createHash, timingSafeEqual } from 'node:crypto';
import { type Cancel, type Clock, DAY_MS, isoTime, MINUTE_MS } from '../clock.ts';
import { PulseError } from '../errors.ts';
import { newToken } from '../process/first-start.ts';
import type { Store } from '../storage/store.ts';
import { type Caller, SCOPES, type Scope } from './api.ts';
import type { TokenInfo } from './responses.ts';

export const SESSION_MS = 30 * DAY_MS;
const LINK_MS = 5 * MINUTE_MS;

const OWNER: Caller = { name: 'owner', isOwner: true, scopes: SCOPES };

/** The owner too, but told apart, so that signing out can end its connections. */
const BROWSER: Caller = { ...OWNER };

function hashOf(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

/** The owner's token, bots' tokens and browser sessions. The database holds only their hashes. */
export class Credentials {
  private readonly ownerToken: string;
  private ownerHash: Buffer | undefined;
  private readonly linkExpiries = new Map<string, number>();
  private readonly connections = new Set<{ caller: Caller; disconnect(): void }>();
  private readonly store: Store;
  private readonly clock: Clock;

  constructor(store: Store, clock: Clock, ownerToken: string) {
    this.store = store;
    this.clock = clock;
    this.ownerToken = ownerToken;
  }

  callerOfToken(token: string): Caller | undefined {
    const hash = hashOf(token);
    this.ownerHash ??= Buffer.from(hashOf(this.ownerToken));
    if (timingSafeEqual(Buffer.from(hash), this.ownerHash)) return OWNER;

    const row = this.store.get<{ name: string; scopes: string }>(
      'SELECT name, scopes FROM tokens WHERE hash = ?',
      hash,
    );
    return row && { name: `token:${row.name}`, isOwner: false, scopes: JSON.parse(row.scopes) };
  }

  callerOfSession(session: string): Caller | undefined {
    const sql = 'SELECT 1 FROM browser_sessions WHERE hash = ? AND expires_at > ?';
    return this.store.get(sql, hashOf(session), this.clock.now()) ? BROWSER : undefined;
  }

  createToken(name: string, scopes: Scope[]): TokenInfo & { token: string } {
    const token = newToken();
    const nowMs = this.clock.now();
    const sql = 'INSERT OR IGNORE INTO tokens VALUES (?, ?, ?, ?)';
    if (this.store.run(sql, name, hashOf(token), JSON.stringify(scopes), nowMs).changes === 0) {
      throw new PulseError(
        'already_exists',
        `A token named "${name}" exists. Revoke it, or choose another name.`,
      );
    }
    return { name, scopes, created_at: isoTime(nowMs), token };
  }

  listTokens(): TokenInfo[] {
    return this.store
      .all<{ name: string; scopes: string; created_at: number }>('SELECT * FROM tokens ORDER BY name')
      .map((row) => ({
        name: row.name,
        scopes: JSON.parse(row.scopes),
        created_at: isoTime(row.created_at),
      }));
  }

  revokeToken(name: string): void {
    if (this.store.run('DELETE FROM tokens WHERE name = ?', name).changes === 0) {
      throw new PulseError('not_found', `There is no token named "${name}". See \`pulse token list\`.`);
    }
    for (const { caller, disconnect } of this.connections) {
      if (caller.name === `token:${name}`) disconnect();
    }
  }

  /** Lets a revocation end a connection that is already open. */
  trackConnection(caller: Caller, disconnect: () => void): Cancel {
    const connection = { caller, disconnect };
    this.connections.add(connection);
    return () => this.connections.delete(connection);
  }

  createLinkCode(): string {
    const code = newToken();
    this.linkExpiries.set(hashOf(code), this.clock.now() + LINK_MS);
    return code;
  }

  /** Trades a link's code, once, for a browser session. */
  redeemLinkCode(code: string): string {
    const expiresAtMs = this.linkExpiries.get(hashOf(code)) ?? 0;
    this.linkExpiries.delete(hashOf(code));
    if (expiresAtMs <= this.clock.now()) {
      throw new PulseError(
        'unauthorized',
        'This link was used or has expired. Run `pulse open` for a new one.',
      );
    }

    const session = newToken();
    this.store.run(
      'INSERT INTO browser_sessions VALUES (?, ?)',
      hashOf(session),
      this.clock.now() + SESSION_MS,
    );
    return session;
  }

  endBrowserSessions(): number {
    for (const { caller, disconnect } of this.connections) {
      if (caller === BROWSER) disconnect();
    }
    return this.store.run('DELETE FROM browser_sessions').changes;
  }

  prune(nowMs: number): void {
    this.store.run('DELETE FROM browser_sessions WHERE expires_at <= ?', nowMs);
    for (const [hash, expiresAtMs] of this.linkExpiries) {
      if (expiresAtMs <= nowMs) this.linkExpiries.delete(hash);
    }
  }
}
