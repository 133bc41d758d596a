import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { ResponseOf } from '../../daemon/http/operations.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { algorithm } from './activity.ts';
import { labelledLines, tableRows } from './sections.ts';
import { UserFolder } from './user-folder.ts';

const HEALTH_FILES = 'conditions medications fitness nutrition routine providers metrics history supplements';

export async function health(context: ModuleContext): Promise<ResponseOf<'getLifeHealth'>> {
  const folder = await UserFolder.open(context, 'Health');
  const labs = [
    ...folder.files.filter((path) => /^lab/i.test(basename(path))),
    ...(await folder.child('Labs')).files,
  ];
  return {
    files: folder.files.map((path) => ({
      name: basename(path, '.md'),
      sections: folder.sections(path).map(({ heading }) => heading),
    })),
    ...folder.sectionsByName(HEALTH_FILES.split(' ')),
    labReports: labs.map((path) => path.slice(folder.path.length + 1)),
    freshness: await folder.freshness(),
  };
}

export async function business(context: ModuleContext): Promise<ResponseOf<'getLifeBusiness'>> {
  const folder = await UserFolder.open(context, 'Business');
  const companies = await Promise.all(folder.folders.map((name) => folder.child(name)));
  const revenues = await Promise.all([folder, ...companies].map((holder) => holder.child('Revenue')));
  // Reports are named for their date, so the last in order is the latest.
  const [latest] = revenues
    .flatMap((holder) => holder.files.map((path) => ({ holder, name: basename(path) })))
    .filter(({ name }) => !/^readme/i.test(name))
    .sort((a, b) => (a.name < b.name ? 1 : -1));
  const sections = latest?.holder.sections(latest.name) ?? [];
  const about = (topic: RegExp): string => sections.find(({ heading }) => topic.test(heading))?.body ?? '';

  return {
    latestRevenueReport: latest?.name ?? null,
    revenueSummary: about(/summary/i),
    revenueByProduct: about(/product/i),
    revenueAllSections: sections,
    businessOverview: folder.sections('readme'),
  };
}

export async function work(context: ModuleContext): Promise<ResponseOf<'getLifeWork'>> {
  const projects = await UserFolder.open(context, 'Projects');
  const current = labelledLines((await UserFolder.open(context, 'Telos')).text('current'));
  return {
    projects: tableRows(projects.text('projects')).map(([name, path = '', url = '']) => ({
      name,
      path,
      url,
    })),
    currentFocus: current.focus ?? '',
    currentProject: current.current_project ?? '',
    activeWorkstreams: current.active_workstreams ?? '',
    algorithmSessions: algorithm(context)
      .algorithms.filter(({ currentPhase }) => currentPhase !== 'COMPLETE')
      .slice(0, 10),
  };
}

export async function onboarding(context: ModuleContext): Promise<ResponseOf<'getOnboarding'>> {
  const identity = labelledLines((await UserFolder.open(context)).text('DaIdentity'));
  return {
    templateMode: existsSync(join(context.paths.user, '.template-mode')),
    daName: identity.name?.split('|', 1)[0]?.trim() ?? 'your assistant',
    interviewCommand: '/interview',
  };
}
