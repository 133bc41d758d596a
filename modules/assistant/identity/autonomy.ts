import type { Guard, Objection, Turn } from '../../agent/index.ts';
import { dig } from '../data-files.ts';
import type { Identity } from './identity.ts';

type Call = Parameters<Guard>[0];

const CODE_FILE =
  /\.([cm]?[jt]sx?|py|rb|go|rs|java|kt|swift|c|h|cc|cpp|hpp|cs|php|pl|lua|sh|bash|zsh|sql|vue|svelte|html|css)$|\/(make|docker)file$/i;

/** How each kind of act shows: in a command, or in the name of an MCP server's tool. */
const SIGNS = new Map<string, { command?: RegExp; toolWords: string }>([
  [
    'send_external_message',
    {
      command:
        /^(mail|mailx|sendmail|msmtp|mutt|neomutt|swaks|signal-cli|osascript)\b|^(himalaya|gws) .*\bsend\b|^gh (issue|pr) (comment|create|review)\b|^(curl|wget)\b.* (-[a-zA-Z]*[dFT]|--(data|json|form|upload|post)|(-X|--request) ?(POST|PUT|PATCH))/,
      toolWords: 'send reply forward post comment invite',
    },
  ],
  [
    'delete_data',
    {
      command:
        /^(rm|rmdir|unlink|shred|trash|truncate)\b|^(find|rsync) .*-delete\b|^git .*\b(clean|rm|reset --hard)\b|^gh \w+ delete\b/,
      toolWords: 'delete remove trash drop purge',
    },
  ],
  [
    'publish_content',
    {
      command:
        /^(git|docker) .*\bpush\b|^(npm|pnpm|yarn|bun|cargo) publish\b|^twine upload\b|^gh (release|gist|repo) create\b|^(npx )?(wrangler|netlify|vercel|fly|firebase) .*\b(deploy|publish)\b/,
      toolWords: 'publish deploy post tweet push release share',
    },
  ],
  [
    'financial_action',
    {
      command: /^stripe\b/,
      toolWords: 'pay payment purchase buy sell charge refund transfer order checkout',
    },
  ],
  [
    'modify_code',
    {
      command: /^(patch|git (apply|commit|merge|rebase))\b|^(sed|perl) (.* )?-[a-z]*i/,
      toolWords: 'commit merge',
    },
  ],
]);

/** Enforces `must_ask`, whose entries name a kind of act or a tool. */
export function objectionTo(call: Call, session: Turn, { autonomy }: Identity): Objection | undefined {
  const entry = autonomy.must_ask.find((written) => {
    const act = written.replace(/_unprompted$/, '');
    return (act === written || session.permissions.policy.isUnattended) && does(call, act);
  });
  return entry
    ? { decision: 'ask', reason: `The assistant's identity lists ${entry} under must_ask.` }
    : undefined;
}

function does({ tool, input, actions }: Call, act: string): boolean {
  if (act === tool.toLowerCase().replaceAll('-', '_')) return true;
  if (act === 'send_notification') return tool === 'Notify';
  if (act === 'create_reminder' || act === 'create_task')
    return tool === 'ScheduleTask' && (dig(input, 'type') === 'notify') === (act === 'create_reminder');
  if (
    act === 'modify_code' &&
    actions.some((action) => action.kind === 'edit' && CODE_FILE.test(action.target.real))
  )
    return true;

  const signs = SIGNS.get(act);
  const commands = actions.flatMap((action) =>
    action.kind === 'command' ? [...action.spellings, ...action.disguises] : [],
  );
  if (act === 'bash') return commands.length > 0;
  const words = (/^mcp__.+?__(.+)/.exec(tool)?.[1] ?? '').split(/[_-]|(?<=[a-z])(?=[A-Z])/);
  return (
    commands.some((command) => signs?.command?.test(command)) ||
    words.some((word) => signs?.toolWords.split(' ').includes(word.toLowerCase()))
  );
}
