import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { isoTime } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import type { ResponseOf } from '../../daemon/http/operations.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { LifeState, Section } from './responses.ts';
import { bulletsOf, labelled, labelledLines } from './sections.ts';
import { fold, UserFolder } from './user-folder.ts';

const SECTIONED =
  'mission problems strategies narratives challenges beliefs models wisdom predictions frames wrong learned ideas authors books movies traumas status';

/** The original's dashboard reads these keys, and its server always leaves them null. */
const UNFILLED =
  'owner idealState dimensions snapshot metrics projects team budget recommendations stranded subtabs preferences narrativeSeed';

function timeline(telos: UserFolder): Section[] {
  return telos.sections('2036');
}

export async function home(context: ModuleContext): Promise<ResponseOf<'getLifeHome'>> {
  const telos = await UserFolder.open(context, 'Telos');
  const holder = telos.find('current') ? telos : await UserFolder.open(context);
  const current = labelledLines(holder.text('current'));
  const sparks = bulletsOf(telos.text('sparks'));
  const next = holder.sections('current').find(({ heading }) => /next/i.test(heading));

  return {
    oneSentence: ['mood', 'energy', 'focus']
      .flatMap((key) => (current[key] ? `${key}: ${current[key]}` : []))
      .join(', '),
    current,
    topGoals: labelled(telos.text('goals'), 'G').slice(0, 3),
    nextActions: bulletsOf(next?.body.replace(/^\d+\./gm, '-') ?? ''),
    spark: sparks[new Date(context.clock.now()).getUTCDate() % sparks.length] ?? null,
    sparkCount: sparks.length,
    timelineBlockCount: timeline(telos).length,
    topIntent: current.top_intent ?? null,
  };
}

export async function goals(context: ModuleContext): Promise<ResponseOf<'getLifeGoals'>> {
  const telos = await UserFolder.open(context, 'Telos');
  return {
    ...telos.sectionsByName(SECTIONED.split(' ')),
    goals: labelled(telos.text('goals'), 'G'),
    telosProjects: telos.sections('projects'),
    sparks: bulletsOf(telos.text('sparks')),
    timeline2036Blocks: timeline(telos),
    timeline2036Raw: telos.text('2036'),
    telosMasterRaw: telos.text('telos'),
  };
}

export async function telosOverview(context: ModuleContext): Promise<ResponseOf<'getTelosOverview'>> {
  const telos = await UserFolder.open(context, 'Telos');
  const entries = (name: string): ResponseOf<'getTelosOverview'>['goals'] =>
    labelled(telos.text(name), name.charAt(0).toUpperCase()).map(({ id, text }) => ({ id, title: text }));
  return {
    ...Object.fromEntries(UNFILLED.split(' ').map((key) => [key, null])),
    problems: entries('problems'),
    missions: entries('mission'),
    goals: entries('goals'),
    challenges: entries('challenges'),
    strategies: entries('strategies'),
  };
}

/** Pairs what is written about each side of life: by heading, by file name, or by the domain that holds it. */
export async function lifeState(context: ModuleContext): Promise<LifeState> {
  const top = await UserFolder.open(context);
  const telos = await top.child('Telos');
  const domains = await Promise.all(
    top.folders.filter((name) => name !== telos.path).map((name) => top.child(name)),
  );
  const dimensions = new Map<string, LifeState['dimensions'][number]>();

  for (const side of ['current', 'ideal'] as const) {
    const add = (name: string, path: string | undefined, markdown: string): void => {
      const text = markdown.replace(/^#[ \t].*$/m, '').trim();
      // A slash in a heading is no folder.
      const key = fold(name.replaceAll('/', ' '));
      if (path && text) dimensions.set(key, { name, [side]: { path, text }, ...dimensions.get(key) });
    };
    for (const folder of [top, telos]) {
      for (const { heading, body } of folder.sections(side)) add(heading, folder.find(side), body);
    }
    const state = await telos.child(`${side}State`);
    for (const path of state.files.filter((file) => fold(file) !== 'readme'))
      add(basename(path, '.md'), path, state.text(path));
    for (const domain of domains) add(domain.path, domain.find(side), domain.text(side));
  }

  const holder = telos.find('goals') ? telos : top;
  const named = labelled(holder.text('goals'), 'G');
  return {
    goals_path: holder.find('goals') ?? null,
    goals: named.length > 0 ? named : bulletsOf(holder.text('goals')).map((text) => ({ id: '', text })),
    dimensions: [...dimensions.values()],
  };
}

async function locate(context: ModuleContext, name: string): Promise<{ path: string; isThere: boolean }> {
  if (!/^\w[\w -]{0,80}\.md$/.test(name))
    throw new PulseError(
      'invalid_path',
      'name: Give the name of a Markdown file in the Telos folder, such as GOALS.md.',
    );

  const telos = await UserFolder.open(context, 'Telos');
  const found = telos.find(name);
  return { path: found ?? `${telos.path}/${name}`, isThere: found !== undefined };
}

export async function telosFile(context: ModuleContext, name: string): Promise<ResponseOf<'getTelosFile'>> {
  const { path, isThere } = await locate(context, name);
  if (!isThere) return { name, content: '', mtime: null, missing: true };

  const { content, etag, problem, absolute_path } = await context.need('user-index').open(path);
  if (content === null) throw new PulseError('file_unreadable', problem ?? '');
  return { name, content, mtime: isoTime(statSync(absolute_path).mtimeMs), missing: false, etag };
}

export async function saveTelosFile(
  context: ModuleContext,
  { name, content }: { name: string; content: string },
  ifMatch: string | undefined,
): Promise<ResponseOf<'saveTelosFile'>> {
  const { path, isThere } = await locate(context, name);
  const { file } = await context.need('user-index').write(path, content, {
    ifMatch: ifMatch ?? (isThere ? '*' : undefined),
  });
  return { ok: true, mtime: isoTime(statSync(file.absolute_path).mtimeMs) };
}
