import type { Table } from '../../../daemon/config/conform.ts';
import { splitFrontmatter } from '../../../daemon/lib/formats/frontmatter.ts';
import type { Identity } from './identity.ts';

export const GENERATED_NOTE = '<!-- Pulse makes this page from the YAML file beside it. Edit that one. -->';

/** The rights, when they stand as bullets under their label. */
const LABELLED_LIST = /^.{0,20}(?:can[ _]initiate|must[ _]ask)[*_ :]{1,8}(?:\n{1,2} *[-*+] [^:\n]+$)+/gim;

/** Reads a DA_IDENTITY.md into the shape of the YAML file. A page of plain prose becomes the description. */
export function readMarkdown(text: string): Table {
  const body = splitFrontmatter(text)
    .body.replace(/<!--[\s\S]{0,2000}?-->/g, '')
    .replace(/[\t\u00a0]/g, ' ');
  const field = (label: string): string | undefined => {
    const start = `(?:^|\\|) *(?:[-*+] +)?[*_]{0,2}${label}[*_]{0,2} ?:[*_]{0,2}`;
    const [, inline = '', bullets = ''] =
      new RegExp(`${start}([^|\\n]*)((?:\\n{1,2} *[-*+] [^:\\n]+$)*)`, 'im').exec(body) ?? [];
    return inline.trim() || bullets.replace(/\n{1,2} *[-*+] /g, ',').slice(1) || undefined;
  };

  const [intro = '', ...sections] = body.split(/^#{2,3} +/m);
  const section = (title: RegExp): string | undefined =>
    prose(sections.find((part) => title.test(part))?.replace(/^.*/, '') ?? '');
  const titled = /^# +DA Identity\s*[—–:-]\s*(.+)$/im.exec(body)?.[1];

  return {
    core: {
      name: field('Name') ?? titled,
      full_name: field('Full Name'),
      display_name: field('Display(?: Name)?'),
      color: field('Colou?r'),
      role: field('Role'),
    },
    voice: { main: { voice_id: /^`?(\w{15,})/.exec(field('Voice(?: \\(main\\))?') ?? '')?.[1] } },
    personality: { base_description: [prose(intro), section(/^personality/i)].filter(Boolean).join(' ') },
    writing: { style: section(/^writing/i) },
    relationship: {
      principal: field('Principal'),
      dynamic: field('Dynamic'),
      interaction_style: section(/^relationship/i),
    },
    autonomy: { can_initiate: field('Can[ _]initiate'), must_ask: field('Must[ _]ask') },
  };
}

function prose(text: string): string | undefined {
  const lines = text
    .replace(LABELLED_LIST, '')
    .split('\n')
    .filter((line) => line.trim() && !/^\s*([#>]|---|([-*+] )?\*\*[^*]+(:\*\*|\*\*:))/.test(line));
  return lines.map((line) => line.trim()).join(' ') || undefined;
}

export function renderMarkdown(identity: Identity, today: string): string {
  const { core, writing, relationship, autonomy, companion } = identity;
  const fields = (values: Record<string, string | number | null | undefined>): string =>
    Object.entries(values)
      .filter(([, value]) => value || value === 0)
      .map(([label, value]) => `- **${label}:** ${String(value).replace(/\s+/g, ' ')}`)
      .join('\n');
  const section = (title: string, ...parts: string[]): string =>
    parts.some(Boolean) ? [`## ${title}`, ...parts].filter(Boolean).join('\n\n') : '';

  const blocks = [
    `---\ncategory: identity\nkind: reference\npublish: false\nreview_cadence: never\nlast_updated: ${today}\ngenerated: true\n---`,
    `# DA Identity — ${core.name}`,
    GENERATED_NOTE,
    fields({
      Name: core.name,
      'Full Name': core.full_name,
      Display: core.display_name,
      Color: core.color,
      Role: core.role,
      'Voice (main)': identity.voice?.id,
    }),
    core.origin_story,
    section('Personality', identity.description, identity.hasTraits ? fields(identity.traits) : ''),
    section(
      'Anchors',
      identity.anchors.map(({ name, description }) => `- ${name} ${description}`.trim()).join('\n'),
    ),
    section(
      'Writing',
      writing.style,
      fields({ Prefer: writing.prefer.join('; '), Avoid: writing.avoid.join('; ') }),
    ),
    section(
      'Relationship',
      fields({ Principal: relationship.principal, Dynamic: relationship.dynamic }),
      relationship.interaction_style,
    ),
    section(
      'Autonomy',
      fields({
        'Can initiate': autonomy.can_initiate.join(', ') || 'none',
        'Must ask': autonomy.must_ask.join(', ') || 'none',
        'Cost ceiling per action, in dollars': autonomy.cost_ceiling_per_action,
      }),
    ),
    section(
      'Companion',
      Object.values(companion ?? {})
        .filter(Boolean)
        .join(', '),
    ),
    section(
      'Beliefs',
      fields(Object.fromEntries(identity.beliefs.map(({ topic, position }) => [topic, position]))),
    ),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
