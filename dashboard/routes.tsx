import type { ComponentType } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { connection } from './live.ts';
import { decode } from './navigation.ts';
import { Today } from './pages/today.tsx';
import { Empty, Page } from './parts/layout.tsx';
import { useShared } from './shared-value.ts';

/** `name` is what the pattern's group matched: a job, a file, a conversation. */
type View = ComponentType<{ name: string }>;

interface Destination {
  pattern: RegExp;
  section: string;
  load(): Promise<View>;
}

function at(pattern: string, section: string, load: Destination['load']): Destination {
  return { pattern: new RegExp(`^/${pattern}/?$`, 's'), section, load };
}

/** Whatever else an address names is a folder under USER/. */
const DOMAIN = at('(.*)', 'Life', async () => (await import('./pages/life/place.tsx')).DomainPage);

const DESTINATIONS = [
  at('', 'Today', async () => Today),
  at('jobs', 'Jobs', async () => (await import('./pages/jobs.tsx')).Jobs),
  at('jobs/([^/]+)', 'Jobs', async () => (await import('./pages/job.tsx')).Job),
  at('flows', 'Flows', async () => (await import('./pages/flows.tsx')).Flows),
  at('chat(?:/([^/]+))?', 'Chat', async () => (await import('./pages/chat/chat.tsx')).Chat),
  at('life', 'Life', async () => (await import('./pages/life/overview.tsx')).Overview),
  at('life/c/([^/]+)', 'Life', async () => (await import('./pages/life/overview.tsx')).CategoryPage),
  at('life/(.+)', 'Life', async () => (await import('./pages/life/place.tsx')).PlacePage),
  at('goals', 'Life', async () => (await import('./pages/life/goals.tsx')).Goals),
  at('interview', 'Life', async () => (await import('./pages/life/interview.tsx')).Interview),
  at('publishing', 'Life', async () => (await import('./pages/life/publishing.tsx')).Publishing),
  at('assistant', 'Assistant', async () => (await import('./pages/assistant.tsx')).Assistant),
  at(
    'notifications(?:/([^/]+))?',
    'Notifications',
    async () => (await import('./pages/notifications.tsx')).Notifications,
  ),
  at('spend', 'Spend', async () => (await import('./pages/spend.tsx')).Spend),
  at('wiki', 'Wiki', async () => (await import('./pages/wiki/wiki.tsx')).Wiki),
  at('wiki/graph', 'Wiki', async () => (await import('./pages/wiki/graph.tsx')).Graph),
  at('wiki/page/([^/]+)', 'Wiki', async () => (await import('./pages/wiki/article.tsx')).Article),
  at('activity', 'Activity', async () => (await import('./pages/activity.tsx')).Activity),
  at('security', 'Security', async () => (await import('./pages/security.tsx')).Security),
];

const loaded = new Map<Destination, View>();

function destinationOf(path: string): Destination {
  return DESTINATIONS.find(({ pattern }) => pattern.test(path)) ?? DOMAIN;
}

export function sectionOf(path: string): string {
  return destinationOf(path).section;
}

/** The page for an address. Its code is fetched on the first visit. */
export function Route({ path }: { path: string }) {
  const destination = destinationOf(path);
  const [outcome, setOutcome] = useState<'loaded' | 'failed'>();
  const link = useShared(connection);

  useEffect(() => {
    destination.load().then(
      (view) => {
        loaded.set(destination, view);
        setOutcome('loaded');
      },
      () => setOutcome('failed'),
    );
  }, [destination]);
  // A browser remembers an import that failed, and after an upgrade the old file is gone. Only a reload helps.
  useEffect(() => {
    if (link !== 'live' || outcome !== 'failed' || history.state?.wasReloaded) return;
    history.replaceState({ wasReloaded: true }, '');
    location.reload();
  }, [link, outcome]);

  const Shown = loaded.get(destination);
  if (Shown) return <Shown name={decode(destination.pattern.exec(path)?.[1] ?? '')} />;
  return outcome === 'failed' ? (
    <Page title={destination.section}>
      <Empty>This page could not be fetched. Reload once Pulse is running.</Empty>
    </Page>
  ) : null;
}
