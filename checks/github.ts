import * as z from 'zod/mini';
import { isoTime, SECOND_MS } from '../daemon/clock.ts';
import { messageOf } from '../daemon/errors.ts';
import { githubHeaders, readRateLimit } from '../daemon/lib/net/github-rules.ts';
import { type OutsideResponse, readJson, requestOutside } from '../daemon/lib/net/outside-request.ts';
import { isTransient, isTransientStatus, TransientError } from '../daemon/transient.ts';
import type { CheckSettings } from '../modules/checks/offline.ts';
import { type Check, type CheckContext, cannotCheck, firstOf, oneLine, partial } from './check.ts';

const TIMEOUT_MS = 15 * SECOND_MS;
const MAX_PAGES = 20;
const MAX_LISTED = 20;

const pullList = z.array(
  z.object({
    number: z.int(),
    title: z.string(),
    html_url: z.optional(z.string()),
    user: z.nullish(z.object({ login: z.string() })),
  }),
);
const errorAnswer = z.object({ message: z.string() });

type Pull = z.infer<typeof pullList>[number];

/** Numbers only grow, so the newest one stands for all that has been seen. */
interface RepoState {
  newest: number;
  etag: string | undefined;
}

interface GithubState {
  repos: Record<string, RepoState>;
  limitedUntilMs: number;
}

type Context = CheckContext<CheckSettings<'github'>, GithubState>;

export const checkGithub: Check<CheckSettings<'github'>, GithubState> = async (context) => {
  const repos = [...new Set(context.settings.repos.map(repoName))];
  if (repos.length === 0)
    throw cannotCheck('There is no repository to check. Set repos under [checks.github] in PULSE.toml.');

  const state: GithubState = { repos: {}, limitedUntilMs: context.state?.limitedUntilMs ?? 0 };
  const lines: string[] = [];
  const problems = new Set<string>();
  const outages: string[] = [];
  let wasAnyRead = false;

  // One at a time, as GitHub asks.
  for (const repo of repos) {
    const key = repo.toLowerCase();
    const before = context.state?.repos[key];
    if (before) state.repos[key] = before;
    try {
      const { pulls, seen } = await newPulls(context, state, repo, before);
      state.repos[key] = seen;
      wasAnyRead = true;
      lines.push(
        ...firstOf(
          pulls.map((pull) => describe(repo, pull)),
          MAX_LISTED,
        ),
      );
    } catch (error) {
      if (isTransient(error) && !problems.has(messageOf(error))) outages.push(messageOf(error));
      problems.add(messageOf(error));
    }
  }
  return { lines, state, ...partial([...problems], wasAnyRead, outages) };
};

function repoName(written: string): string {
  const name = written.replace(/^https?:\/\/[^/]+\//, '').replace(/(\.git)?\/?$/, '');
  if (/^[\w-]+\/(?!\.+$)[\w.-]+$/.test(name)) return name;
  throw cannotCheck(
    `"${oneLine(written)}" is not a repository. Write each of repos under [checks.github] as "owner/name".`,
  );
}

function describe(repo: string, { number, title, user, html_url = '' }: Pull): string {
  return `New pull request ${repo}#${number} by ${oneLine(user?.login ?? 'a deleted account')}: ${oneLine(title)} ${oneLine(html_url)}`.trim();
}

/** A repository's first run reports nothing: it only notes where things stand. */
async function newPulls(
  context: Context,
  state: GithubState,
  repo: string,
  before: RepoState | undefined,
): Promise<{ pulls: Pull[]; seen: RepoState }> {
  const { api_url } = context.settings;
  const fresh = new Map<number, Pull>();
  const seen: RepoState = { newest: before?.newest ?? 0, etag: undefined };
  let url: string | undefined =
    `${api_url}/repos/${repo}/pulls?state=open&sort=created&direction=desc&per_page=100`;

  for (let page = 1; url && page <= MAX_PAGES; page++) {
    const response = await request(context, state, url, page === 1 ? before?.etag : undefined);
    if (response.status === 304 && before) return { pulls: [], seen: before };

    const pulls = response.status === 200 ? readJson(response, pullList) : undefined;
    if (isTransientStatus(response.status))
      throw new TransientError(`GitHub answered ${response.status} for ${repo}.`);
    if (!pulls) {
      const cause = oneLine(readJson(response, errorAnswer)?.message ?? 'not a list of pull requests');
      throw new Error(
        `GitHub answered ${response.status} for ${repo}: ${cause}. Check repos and token under [checks.github].`,
      );
    }
    if (page === 1) seen.etag = response.headers.get('etag') ?? undefined;
    seen.newest = Math.max(seen.newest, ...pulls.map(({ number }) => number));
    if (!before) break;

    const unseen = pulls.filter(({ number }) => number > before.newest);
    for (const pull of unseen) fresh.set(pull.number, pull);
    if (unseen.length < pulls.length) break;

    url = /<([^<>]+)>;\s*rel="next"/.exec(response.headers.get('link') ?? '')?.[1];
    // The token goes to no other host.
    if (url && URL.parse(url)?.origin !== new URL(api_url).origin)
      throw new Error(
        `GitHub's next page of ${repo} is not on the same host. Check api_url under [checks.github].`,
      );
  }
  return { pulls: [...fresh.values()], seen };
}

async function request(
  context: Context,
  state: GithubState,
  url: string,
  etag: string | undefined,
): Promise<OutsideResponse> {
  const { settings, config, clock, signal } = context;
  const token = (settings.token ?? config.env.GITHUB_TOKEN)?.trim();
  const limitError = (): Error =>
    new TransientError(
      `GitHub's rate limit is used up until ${isoTime(state.limitedUntilMs)}. ` +
        (token ? 'Run this check less often.' : 'Set token under [checks.github] for a higher one.'),
    );
  if (clock.now() < state.limitedUntilMs) throw limitError();

  const headers = { ...githubHeaders(token), ...(etag && { 'if-none-match': etag }) };
  // A renamed repository answers with a redirect.
  const response = await requestOutside(clock, {
    url,
    headers,
    timeoutMs: TIMEOUT_MS,
    signal,
    followRedirects: true,
  });

  const { isRefused, untilMs } = readRateLimit(response, clock.now());
  state.limitedUntilMs = untilMs;
  if (isRefused) throw limitError();
  return response;
}
