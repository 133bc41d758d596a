import { existsSync } from 'node:fs';
import { isTable } from '../../daemon/config/conform.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import { truncate } from '../../daemon/text.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import type { Guard } from '../agent/index.ts';
import { addClaudeGuards } from './claude-guards.ts';
import { hooksSchema } from './config.ts';
import { pruneEvents, recordEvent } from './event-log.ts';
import { patternsPath, rulesPath } from './files.ts';
import type { PatternsFile, PatternsReading } from './patterns.ts';
import { addSecurityRoutes } from './routes.ts';

const RULES_LENGTH = 4000;

export default defineModule({
  name: 'hooks',
  schema: hooksSchema,
  needs: ['agent'],

  async diagnose(_, { paths }) {
    const { problem } = new (await import('./patterns.ts')).PatternsFile().read(patternsPath(paths));
    return [
      problem
        ? { level: 'error', message: problem, fix: 'Correct the file, or delete it.' }
        : { level: 'ok', message: 'Its settings and patterns are valid.' },
    ];
  },

  start(context): void {
    const { paths } = context;
    let file: PatternsFile | undefined;
    const read = async (): Promise<PatternsReading> => {
      const { PatternsFile } = await import('./patterns.ts');
      file ??= new PatternsFile();
      return file.read(patternsPath(paths));
    };
    const hasPatterns = (): boolean => existsSync(patternsPath(paths));

    const guard: Guard = async (call, session) => {
      if (!hasPatterns()) return undefined;

      const [{ patterns, problem }, { judge, toObjection }] = await Promise.all([
        read(),
        import('./enforce.ts'),
      ]);
      const input = isTable(call.input) ? call.input : {};
      const line = typeof input.command === 'string' ? input.command : undefined;
      if (problem && call.actions.some(({ kind }) => kind === 'command' || kind === 'unknown'))
        return { decision: 'deny', reason: problem };

      const judgement = judge(patterns, call, line, session);
      if (!judgement) return undefined;
      const target = String(line ?? input.file_path ?? input.path ?? '');
      recordEvent(context, { event_type: judgement.type, tool: call.tool, target, reason: judgement.reason });
      return toObjection(judgement);
    };

    context.whenAvailable('agent', (agent) => agent.registerGuard(guard));
    context.whenAvailable('agent', (agent) =>
      agent.registerRestrictions(async () =>
        hasPatterns()
          ? (await import('./enforce.ts')).toRestrictions((await read()).patterns)
          : { deny: [], ask: [] },
      ),
    );
    context.whenAvailable('agent', (agent) =>
      agent.registerPromptSection({
        name: 'Security rules',
        text() {
          const rules = readTextFile(rulesPath(paths))?.trim();
          return rules ? `The user's security rules:\n${truncate(rules, RULES_LENGTH)}` : '';
        },
      }),
    );

    const counts = addClaudeGuards(context);
    addSecurityRoutes(context, read);
    context.onPrune((_, keptSince) => pruneEvents(context, keptSince));
    // Every use reads the config afresh, and a restart would leave the agent unguarded for a moment.
    context.onConfigChange(() => {});
    context.reportHealth(() => ({ ...counts, problem: file?.read(patternsPath(paths)).problem }));
  },
});
