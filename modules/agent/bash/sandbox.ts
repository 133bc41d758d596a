import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { ChildOptions, ChildResult } from '../../../daemon/children.ts';
import { HOUR_MS, SECOND_MS } from '../../../daemon/clock.ts';
import { PACKAGE_ROOT } from '../../../daemon/home.ts';
import { childEnvironment, findBash } from '../../../daemon/lib/child-environment.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { shellQuote } from '../../../daemon/text.ts';
import { writeFileAtomically } from '../../../daemon/write-file.ts';
import type { AgentConfig } from '../config.ts';
import { ripgrepPath } from '../ripgrep-path.ts';
import { Placeholders } from './placeholders.ts';
import { type Profile, profileFor, type Rights } from './profile.ts';
import type { SandboxStatus } from './sandbox-status.ts';

const PROBE_MS = 20 * SECOND_MS;
const PROBE_AGAIN_MS = HOUR_MS;

export interface ShellRun extends Rights, Pick<ChildOptions, 'timeoutMs' | 'signal' | 'attach'> {
  command: string;
}

/**
 * Runs the agent's commands, inside the system's sandbox where there is one. sandbox-runtime keeps global
 * state and helper processes, so it runs as the child, not in the daemon.
 */
export class Shell {
  private probed: Promise<void> | undefined;
  private readonly placeholders = new Placeholders();
  private readonly context: ModuleContext<AgentConfig>;
  private readonly status: SandboxStatus;

  constructor(context: ModuleContext<AgentConfig>, status: SandboxStatus) {
    this.context = context;
    this.status = status;
  }

  /** Throws when the config requires a sandbox and there is none. */
  async isSandboxed(): Promise<boolean> {
    if (!this.status.missing()) {
      this.probed ??= this.probe();
      await this.probed;
    }

    const missing = this.status.missing();
    if (missing && this.context.config.agent.sandbox === 'required')
      throw new Error(`Commands need the sandbox, and there is none. ${missing}`);
    return !missing;
  }

  async run(run: ShellRun): Promise<ChildResult> {
    const { context } = this;
    const { command, timeoutMs, signal, attach } = run;
    const options = {
      cwd: context.paths.workspace,
      env: childEnvironment(context),
      timeoutMs,
      signal,
      attach,
      maxOutputBytes: 0,
    };
    mkdirSync(options.cwd, { recursive: true });

    if (await this.isSandboxed()) return this.runInside(await profileFor(context, run), command, options);
    return context.runChild({
      ...options,
      command: findBash(context),
      args: ['--norc', '-c', '--', command],
    });
  }

  /** The programs can be there and still not work, as where user namespaces are switched off. */
  private async probe(): Promise<void> {
    const { context } = this;
    const profile = {
      network: { allowedDomains: [], deniedDomains: [] },
      filesystem: { denyRead: [], allowWrite: [], denyWrite: [] },
    };
    const options = { cwd: context.paths.home, env: childEnvironment(context), timeoutMs: PROBE_MS };
    const trial = (): Promise<ChildResult> => this.runInside(profile, 'exit 0', options);

    // The library gives its own lookups one second, so a busy machine can fail a trial.
    const first = await trial();
    const { exitCode, stderr } = first.exitCode === 0 ? first : await trial();
    if (exitCode === 0) return;

    this.status.failure = `It failed to start: ${stderr.trim().slice(0, 300)}`;
    context.clock.after(PROBE_AGAIN_MS, () => {
      this.status.failure = undefined;
      this.probed = undefined;
    });
  }

  private async runInside(
    profile: Profile,
    command: string,
    options: Omit<ChildOptions, 'command' | 'args'>,
  ): Promise<ChildResult> {
    const { context } = this;
    const rgPath = await ripgrepPath();
    const manifest = createRequire(join(PACKAGE_ROOT, 'package.json')).resolve(
      '@anthropic-ai/sandbox-runtime/package.json',
    );
    const settingsFile = join(context.paths.state, `sandbox-${randomUUID()}.json`);

    await writeFileAtomically(settingsFile, JSON.stringify({ ...profile, ripgrep: { command: rgPath } }));
    // The library puts placeholders of its own in the folder that it starts in, which git would trip over.
    const start = mkdtempSync(join(tmpdir(), 'pulse-sandbox-'));
    let release: (() => void) | undefined;
    try {
      release = this.placeholders.hold(process.platform === 'linux' ? profile.filesystem.denyWrite : []);
      const script = `cd ${shellQuote(options.cwd)} || exit\n${command}`;
      return await context.runChild({
        ...options,
        command: process.execPath,
        args: [join(dirname(manifest), 'dist/cli.js'), '--settings', settingsFile, '-c', script],
        cwd: start,
        env: { ...options.env, CLAUDE_CODE_TMPDIR: this.temporaryFolder() },
      });
    } finally {
      release?.();
      for (const path of [settingsFile, start]) rmSync(path, { recursive: true, force: true });
    }
  }

  private temporaryFolder(): string {
    const folder = join(this.context.paths.workspace, '.pulse', 'tmp');
    mkdirSync(folder, { recursive: true });
    return folder;
  }
}
