import * as z from 'zod/mini';
import { MINUTE_MS } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { plural, truncate } from '../../daemon/text.ts';
import { attemptsBefore, type ClaimState, claimBody, holderOf, isLost, readClaims } from './claims.ts';
import type { WorkerConfig } from './config.ts';
import { Github, hasStatus } from './github.ts';
import { type Issue, IssueThread, isLabelled, issueSchema, type Status } from './issue.ts';
import type { Ending, Task } from './store.ts';

/** A claim outlasts the deadline by this much, which leaves time to report. */
const GRACE_MS = 5 * MINUTE_MS;
/** The original's worker leaves no comment, and works for up to 30 minutes. */
const UNMARKED_CLAIM_MS = 30 * MINUTE_MS + GRACE_MS;

const RESULT_LENGTH = 60_000;
const FAILURE_LENGTH = 2000;

export type Claimed =
  { outcome: 'taken'; issue: Issue; claimId: number; attempt: number } | { outcome: 'gave-up' | 'left' };

/** The label protocol: finds issues, claims them, and reports on them. */
export class Board {
  /** Null when GitHub will not say, as for an App. */
  private login: string | null | undefined;
  private readonly github: Github;
  private readonly context: ModuleContext<WorkerConfig>;

  constructor(context: ModuleContext<WorkerConfig>) {
    this.context = context;
    this.github = new Github(context);
  }

  /** The open issues that suit this worker, oldest first. Claimed ones are among them, since a claim can expire. */
  async candidates(repo: string): Promise<Issue[]> {
    const issues = new Map<number, Issue>();
    for (const status of ['claimed', 'ready']) {
      const query = { state: 'open', labels: `status:${status}`, sort: 'created', direction: 'asc' };
      for (const issue of await this.github.list(`/repos/${repo}/issues`, query, issueSchema))
        if (!issue.pull_request && this.suits(issue)) issues.set(issue.number, issue);
    }
    return [...issues.values()];
  }

  async claim(repo: string, listed: Issue): Promise<Claimed> {
    const { name, max_attempts } = this.context.config.worker;
    const thread = new IssueThread(this.github, repo, listed.number);
    const before = readClaims(await thread.comments(), await this.ownLogin());
    if (holderOf(before, this.github.now())) return { outcome: 'left' };

    const hasExpired = before.at(-1)?.state === 'working';
    const isAbandoned = hasExpired || this.github.now() - Date.parse(listed.updated_at) > UNMARKED_CLAIM_MS;
    const isTakeover = !isLabelled(listed, 'ready');
    if (isTakeover && !isAbandoned) return { outcome: 'left' };

    const own = await thread.comment(this.body('working', `${name} is working on this.`));
    const claims = readClaims(await thread.comments(), own.user?.login);
    // Judged at the time of our own claim, so that every worker comes to the same answer.
    const isFirst = holderOf(claims, Date.parse(own.created_at))?.id === own.id;
    const issue = isFirst ? await thread.read() : undefined;
    if (!issue || !(await this.takeLabel(thread, issue, isTakeover))) {
      await thread.deleteComment(own.id);
      return { outcome: 'left' };
    }

    const attempt = attemptsBefore(claims, own.id) + 1;
    if (attempt > max_attempts) {
      await this.relabel(thread, 'failed');
      await thread.editComment(own.id, this.gaveUpBody(attempt - 1));
      return { outcome: 'gave-up' };
    }

    await thread.assign(own.user?.login ?? `${name}[bot]`);
    return { outcome: 'taken', issue, claimId: own.id, attempt };
  }

  /**
   * Each step can be repeated, and the claim is released last, so that nobody takes the issue in between.
   * False when the issue is no longer this worker's to report on.
   */
  async report({ repo, number, claim_id, attempt, outcome, result }: Task & Ending): Promise<boolean> {
    const { name, max_attempts } = this.context.config.worker;
    const thread = new IssueThread(this.github, repo, number);
    const comments = await thread.comments().catch((error) => {
      if (hasStatus(error, 301, 404, 410)) return [];
      throw error;
    });
    const author = comments.find(({ id }) => id === claim_id)?.user?.login;
    const claims = readClaims(comments, author);
    if (claims.some(({ id, state }) => id === claim_id && state !== 'working')) return true;
    if (isLost(claims, claim_id)) return false;

    if (outcome === 'returned') {
      await this.relabel(thread, 'ready');
      await thread.deleteComment(claim_id);
      return true;
    }

    const marker = `<!-- pulse-result claim=${claim_id} -->`;
    const text =
      outcome === 'done'
        ? cut(result, RESULT_LENGTH)
        : `Attempt ${attempt} failed. ${cut(result, FAILURE_LENGTH)}`;
    if (!comments.some(({ body, user }) => body.startsWith(marker) && user?.login === author))
      await thread.comment(`${marker}\n${text}`);

    if (outcome === 'done') {
      await thread.close();
      await this.relabel(thread, 'done');
      await thread.editComment(claim_id, this.body('done', `${name} finished this.`));
    } else if (attempt >= max_attempts) {
      await this.relabel(thread, 'failed');
      await thread.editComment(claim_id, this.gaveUpBody(attempt));
    } else {
      await this.relabel(thread, 'ready');
      await thread.editComment(claim_id, this.body('failed', `${name} tried this, and put it back.`));
    }
    return true;
  }

  private suits({ labels }: Issue): boolean {
    const { name, specialization } = this.context.config.worker;
    const names = labels.map((label) => label.name.toLowerCase());
    return (
      specialization.length === 0 ||
      names.includes(`worker:${name.toLowerCase()}`) ||
      specialization.some((word) => names.some((label) => label.includes(word.toLowerCase())))
    );
  }

  /** Only one worker can remove `status:ready`, which also settles it between workers that do not trust each other. */
  private async takeLabel(thread: IssueThread, issue: Issue, isTakeover: boolean): Promise<boolean> {
    if (issue.state !== 'open') return false;
    if (!isLabelled(issue, 'ready')) return isTakeover && isLabelled(issue, 'claimed');

    await thread.addStatus('claimed');
    for (const old of ['done', 'failed'] as const) if (isLabelled(issue, old)) await thread.removeStatus(old);
    return thread.removeStatus('ready');
  }

  /** The new label comes first, so that a crash never leaves the issue with none. */
  private async relabel(thread: IssueThread, status: Status): Promise<void> {
    await thread.addStatus(status);
    await thread.removeStatus('claimed');
  }

  private async ownLogin(): Promise<string | undefined> {
    if (this.login === undefined) {
      const user = await this.github.call('GET', '/user', z.object({ login: z.string() })).catch((error) => {
        if (!hasStatus(error, 403)) throw error;
      });
      this.login = user?.login ?? null;
    }
    return this.login ?? undefined;
  }

  private body(state: ClaimState, words: string): string {
    return claimBody(state, this.context.config.worker.timeout_ms + GRACE_MS, words);
  }

  private gaveUpBody(attempts: number): string {
    const words = `Given up after ${plural(attempts, 'attempt')}. Add the label status:ready to try again.`;
    return this.body('gave-up', words);
  }
}

function cut(text: string, length: number): string {
  return text.length > length
    ? `${truncate(text, length)}\n\n[…] The rest is in the worker's conversation.`
    : text;
}
