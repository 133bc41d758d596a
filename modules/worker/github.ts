import * as z from 'zod/mini';
import { isDuring, isoTime, MINUTE_MS, type Period, SECOND_MS } from '../../daemon/clock.ts';
import { githubHeaders, readRateLimit } from '../../daemon/lib/net/github-rules.ts';
import { type OutsideResponse, readJson, requestOutside } from '../../daemon/lib/net/outside-request.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { truncate } from '../../daemon/text.ts';
import type { Schema } from '../../daemon/validate.ts';
import type { WorkerConfig } from './config.ts';
import { appJwt, findCredentials } from './credentials.ts';

const TIMEOUT_MS = 15 * SECOND_MS;
const RENEW_EARLY_MS = 5 * MINUTE_MS;
const PAGE_SIZE = 100;
const MAX_PAGES = 30;

const installationToken = z.object({ token: z.string(), expires_at: z.string() });
const errorAnswer = z.object({ message: z.string() });

class GithubError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof GithubError && statuses.includes(error.status);
}

/** GitHub's REST API, signed in, and silent while its rate limit is used up. */
export class Github {
  private installation: { token: string; renewAtMs: number } | undefined;
  private limited: Period = { sinceMs: 0, untilMs: 0 };
  private clockLeadMs = 0;
  private readonly context: ModuleContext<WorkerConfig>;

  constructor(context: ModuleContext<WorkerConfig>) {
    this.context = context;
  }

  /** GitHub's own time, which all workers share, however wrong their clocks. */
  now(): number {
    return this.context.clock.now() + this.clockLeadMs;
  }

  async call<Value>(method: string, path: string, schema: Schema<Value>, body?: object): Promise<Value> {
    const response = await this.request(method, path, await this.token(), body);
    if (response.status === 401) this.installation = undefined;
    return this.parse(response, path, schema);
  }

  /** For a call whose answer does not matter. */
  async change(method: string, path: string, body?: object): Promise<void> {
    await this.call(method, path, z.unknown(), body);
  }

  /** All of a list, or an error: a decision made on part of one could be wrong. */
  async list<Item>(path: string, query: Record<string, string>, item: Schema<Item>): Promise<Item[]> {
    const items: Item[] = [];
    for (let page = 1; page <= MAX_PAGES; page++) {
      const search = new URLSearchParams({ ...query, per_page: String(PAGE_SIZE), page: String(page) });
      const found = await this.call('GET', `${path}?${search}`, z.array(item));
      items.push(...found);
      if (found.length < PAGE_SIZE) return items;
    }
    throw new GithubError(
      413,
      `${path} has ${PAGE_SIZE * MAX_PAGES} entries or more, which the worker does not read.`,
    );
  }

  private async token(): Promise<string> {
    const { config, env, paths, secrets } = this.context;
    const credentials = findCredentials(config, env, paths.home);
    if (typeof credentials === 'string') return credentials;
    if (this.installation && this.now() < this.installation.renewAtMs) return this.installation.token;

    const path = `/app/installations/${encodeURIComponent(credentials.installationId)}/access_tokens`;
    const response = await this.request('POST', path, appJwt(credentials, this.now()));
    const { token, expires_at } = this.parse(response, path, installationToken);
    secrets.add(token);
    this.installation = { token, renewAtMs: Date.parse(expires_at) - RENEW_EARLY_MS };
    return token;
  }

  private async request(
    method: string,
    path: string,
    token: string,
    body?: object,
  ): Promise<OutsideResponse> {
    const { clock, config, signal } = this.context;
    const limitError = (): Error =>
      new GithubError(429, `GitHub's rate limit is used up until ${isoTime(this.limited.untilMs)}.`);
    if (isDuring(this.limited, clock.now())) throw limitError();

    const response = await requestOutside(clock, {
      url: config.worker.api_url + path,
      method,
      headers: { ...githubHeaders(token), ...(body && { 'content-type': 'application/json' }) },
      body: body && JSON.stringify(body),
      timeoutMs: TIMEOUT_MS,
      signal,
    });
    this.clockLeadMs = Date.parse(response.headers.get('date') ?? '') - clock.now() || 0;

    const limit = readRateLimit(response, clock.now());
    this.limited = { sinceMs: clock.now(), untilMs: limit.untilMs };
    if (limit.isRefused) throw limitError();
    return response;
  }

  private parse<Value>(response: OutsideResponse, path: string, schema: Schema<Value>): Value {
    const { status } = response;
    const answer = status === 204 ? { ...response, body: Buffer.from('null') } : response;
    const value = status < 300 ? readJson(answer, schema) : undefined;
    if (value !== undefined) return value;

    const cause = truncate(readJson(response, errorAnswer)?.message ?? 'not what was asked for', 200);
    const advice =
      status < 500 ? ' Check repos under [worker], and that its token or App may write issues.' : '';
    throw new GithubError(status, `GitHub answered ${status} for ${path.split('?')[0]}: ${cause}.${advice}`);
  }
}
