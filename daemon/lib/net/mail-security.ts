import { isLoopback } from './is-loopback.ts';

export type MailSecurity = 'implicit' | 'starttls' | 'none';

const IMPLICIT_TLS_PORTS = [465, 993];

/** A password crosses the network in the clear only when the user has asked for that. */
export function mailSecurity(server: {
  host?: string | undefined;
  port: number;
  tls?: MailSecurity | undefined;
}): MailSecurity {
  if (server.tls) return server.tls;
  if (IMPLICIT_TLS_PORTS.includes(server.port)) return 'implicit';
  return isLoopback(server.host ?? '') ? 'none' : 'starttls';
}
