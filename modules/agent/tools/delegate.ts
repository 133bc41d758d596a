import * as z from 'zod/mini';
import { didYouMean } from '../../../daemon/text.ts';
import { someText } from '../../../daemon/validate.ts';
import type { Turn } from '../extension.ts';
import type { Skill } from '../setup/definitions.ts';
import { expandSkill } from '../setup/definitions.ts';
import type { Tool } from './tool.ts';
import { defineTool } from './tool.ts';

// The tools that bring in the user's skills and agents.

const DEFAULT_AGENT = 'general-purpose';

export interface SubagentTask {
  description: string | undefined;
  prompt: string;
  type: string;
  model: string | undefined;
}

export function skillTool(skillsOf: (turn: Turn) => Skill[]): Tool {
  return defineTool({
    name: 'Skill',
    description: 'Loads the instructions of one of the listed skills. Do this first when a request fits one.',
    input: z.object({ skill: z.string(), args: z.optional(z.string()) }),
    isReadOnly: true,
    isAvailable: (session) => skillsOf(session).some(({ isForModel }) => isForModel),
    actions: ({ skill }) => [{ kind: 'tool', subject: skill, byDefault: 'free' }],

    async run({ skill: name, args = '' }, { session }) {
      const skills = skillsOf(session).filter(({ isForModel }) => isForModel);
      const skill = skills.find((candidate) => candidate.name === name);
      if (skill) return expandSkill(skill, args);
      throw new Error(
        `There is no such skill.${didYouMean(
          name,
          skills.map((candidate) => candidate.name),
        )}`,
      );
    },
  });
}

/** It counts as read-only because whatever the subagent does is checked under the same rights. */
export function agentTool(subagents: {
  maxDepth(): number;
  run(turn: Turn, task: SubagentTask, signal: AbortSignal): Promise<string>;
}): Tool {
  return defineTool({
    name: 'Agent',
    description:
      'Hands a task to a subagent with a fresh context, and returns its report. It sees only your prompt, and spends from your budget. ' +
      'Several calls together run side by side.',
    input: z.object({
      description: z.optional(z.string().check(z.maxLength(200))),
      prompt: someText,
      subagent_type: z.optional(z.string()),
      model: z.optional(z.enum(['haiku', 'sonnet', 'opus'])),
    }),
    isReadOnly: true,
    isAvailable: ({ depth }) => depth < subagents.maxDepth(),
    actions: ({ subagent_type = DEFAULT_AGENT }) => [
      { kind: 'tool', subject: subagent_type, byDefault: 'free' },
    ],

    async run({ description, prompt, subagent_type: type = DEFAULT_AGENT, model }, { session, signal }) {
      return subagents.run(session, { description, prompt, type, model }, signal);
    },
  });
}
