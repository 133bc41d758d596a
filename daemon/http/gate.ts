import type { IncomingHttpHeaders } from 'node:http';
import { PulseError } from '../errors.ts';
import type { Access, Caller } from './api.ts';
import type { Credentials } from './credentials.ts';

const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]'];
const FORWARDING_HEADER =
  /^(forwarded|via|x-forwarded-.*|x-real-ip|x-client-ip|true-client-ip|cf-connecting-ip|tailscale-.*)$/;

const LOCAL: Caller = { name: 'local', isOwner: false, scopes: [] };
const PUBLIC: Caller = { name: 'public', isOwner: false, scopes: [] };

/** What the gate judges of a request. Node's `IncomingMessage` has this shape. */
export interface Arrival {
  headers: IncomingHttpHeaders;
  socket: {
    remoteAddress?: string | undefined;
    localAddress?: string | undefined;
    localPort?: number | undefined;
  };
}

/** Browsers share cookies between the ports of a host, so the name carries the port. */
export function cookieName(port: number | undefined): string {
  return `pulse_session_${port}`;
}

/** A proxy on this machine connects from loopback too, on behalf of someone who is not local. */
export function isDirectLoopback(request: Arrival): boolean {
  const peer = request.socket.remoteAddress ?? '';
  const isLoopback = peer === '::1' || peer.startsWith('127.') || peer.startsWith('::ffff:127.');
  return isLoopback && !Object.keys(request.headers).some((name) => FORWARDING_HEADER.test(name));
}

export function requireScope(caller: Caller, { scopes = [] }: Access): void {
  if (caller.isOwner || scopes.some((scope) => caller.scopes.includes(scope))) return;

  const needed = scopes.length === 0 ? "the owner's token" : `a token with the ${scopes.join(' or ')} scope`;
  throw new PulseError('forbidden_scope', `This needs ${needed}. Yours has: ${caller.scopes.join(', ')}.`);
}

/** Decides who may call, for HTTP and for the WebSocket upgrade alike. */
export class Gate {
  private readonly credentials: Credentials;
  private readonly allowedHosts: () => string[];

  /** `allowedHosts` are lower-case names, each with or without a port. */
  constructor(credentials: Credentials, allowedHosts: () => string[]) {
    this.credentials = credentials;
    this.allowedHosts = allowedHosts;
  }

  /** Refuses a request that a web page could have sent: directly, or by pointing its own name at us. */
  requireOwnSite({ headers, socket }: Arrival): void {
    const host = headers.host?.toLowerCase() ?? '';
    const address = socket.localAddress?.replace('::ffff:', '');
    const name = withoutPort(host);
    if (
      !LOOPBACK_NAMES.includes(name) &&
      name !== address &&
      name !== `[${address}]` &&
      !this.isAllowed(host)
    ) {
      throw new PulseError(
        'forbidden_host',
        'This Host is not allowed. If it is yours, add it to allowed_hosts.',
      );
    }

    if (headers.origin === undefined) return;
    const site = /^https?:\/\/(.+)$/.exec(headers.origin.toLowerCase())?.[1];
    const isOurs =
      site === host || LOOPBACK_NAMES.some((loopback) => site === `${loopback}:${socket.localPort}`);
    if (site === undefined || !(isOurs || this.isAllowed(site))) {
      throw new PulseError(
        'forbidden_origin',
        'This Origin is not allowed. If it is yours, add it to allowed_hosts.',
      );
    }
  }

  admit(request: Arrival, access: Access): Caller {
    const caller = this.identify(request);
    if (access.open === 'anyone') return caller ?? PUBLIC;
    if (access.open === 'loopback' && isDirectLoopback(request)) return caller ?? LOCAL;

    if (!caller) {
      const cause = request.headers.authorization
        ? 'This token is unknown or revoked.'
        : 'This needs a token.';
      throw new PulseError(
        'unauthorized',
        `${cause} Send "Authorization: Bearer TOKEN"; \`pulse token\` prints yours.`,
      );
    }
    requireScope(caller, access);
    return caller;
  }

  private identify({ headers, socket }: Arrival): Caller | undefined {
    if (headers.authorization !== undefined) {
      const token = /^bearer +(\S+)$/i.exec(headers.authorization)?.[1];
      return token === undefined ? undefined : this.credentials.callerOfToken(token);
    }

    // SameSite counts a page on another local port as the same site.
    if (!headers.cookie || headers['sec-fetch-site']?.endsWith('-site')) return undefined;
    const prefix = `${cookieName(socket.localPort)}=`;
    const cookie = headers.cookie.split(/; */).find((pair) => pair.startsWith(prefix));
    return cookie === undefined ? undefined : this.credentials.callerOfSession(cookie.slice(prefix.length));
  }

  private isAllowed(host: string): boolean {
    return this.allowedHosts().some((allowed) => allowed === host || allowed === withoutPort(host));
  }
}

function withoutPort(host: string): string {
  return host.replace(/:\d+$/, '');
}
