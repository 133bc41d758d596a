import * as z from 'zod/mini';
import { type Github, hasStatus } from './github.ts';

export type Status = 'ready' | 'claimed' | 'done' | 'failed';

export const issueSchema = z.object({
  number: z.int(),
  title: z.string(),
  body: z.nullish(z.string()),
  state: z.string(),
  labels: z.array(z.object({ name: z.string() })),
  updated_at: z.string(),
  pull_request: z.optional(z.unknown()),
});

const commentSchema = z.object({
  id: z.int(),
  body: z._default(z.string(), ''),
  created_at: z.string(),
  author_association: z.optional(z.string()),
  user: z.nullish(z.object({ login: z.string(), type: z.optional(z.string()) })),
});

export type Issue = z.infer<typeof issueSchema>;
export type Comment = z.infer<typeof commentSchema>;

export function isLabelled({ labels }: Issue, status: Status): boolean {
  return labels.some(({ name }) => name.toLowerCase() === `status:${status}`);
}

/** The calls on one issue. Labels are added and removed one by one, so that nobody else's change is undone. */
export class IssueThread {
  private readonly github: Github;
  private readonly commentsPath: string;
  private readonly path: string;

  constructor(github: Github, repo: string, number: number) {
    this.github = github;
    this.commentsPath = `/repos/${repo}/issues/comments`;
    this.path = `/repos/${repo}/issues/${number}`;
  }

  read(): Promise<Issue> {
    return this.github.call('GET', this.path, issueSchema);
  }

  /** Oldest first. */
  comments(): Promise<Comment[]> {
    return this.github.list(`${this.path}/comments`, {}, commentSchema);
  }

  comment(body: string): Promise<Comment> {
    return this.github.call('POST', `${this.path}/comments`, commentSchema, { body });
  }

  editComment(id: number, body: string): Promise<void> {
    return this.github.change('PATCH', `${this.commentsPath}/${id}`, { body });
  }

  async deleteComment(id: number): Promise<void> {
    await this.removeIfThere(`${this.commentsPath}/${id}`);
  }

  addStatus(status: Status): Promise<void> {
    return this.github.change('POST', `${this.path}/labels`, { labels: [`status:${status}`] });
  }

  /** False if the issue did not have it. */
  removeStatus(status: Status): Promise<boolean> {
    return this.removeIfThere(`${this.path}/labels/${encodeURIComponent(`status:${status}`)}`);
  }

  /** Most accounts of Apps cannot be assigned, and the claim does not rest on it. */
  async assign(login: string): Promise<void> {
    await this.github.change('POST', `${this.path}/assignees`, { assignees: [login] }).catch((error) => {
      if (!hasStatus(error, 403, 404, 422)) throw error;
    });
  }

  close(): Promise<void> {
    return this.github.change('PATCH', this.path, { state: 'closed', state_reason: 'completed' });
  }

  private async removeIfThere(path: string): Promise<boolean> {
    try {
      await this.github.change('DELETE', path);
      return true;
    } catch (error) {
      if (hasStatus(error, 404)) return false;
      throw error;
    }
  }
}
