import { useEffect, useErrorBoundary, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { isSignedOut, messageOf } from './client.ts';
import { connection } from './live.ts';
import { currentPath, SECTIONS, sectionLink } from './navigation.ts';
import { useApprovals } from './parts/approval.tsx';
import { Empty, Page } from './parts/layout.tsx';
import { Route, sectionOf } from './routes.tsx';
import { Search } from './search.tsx';
import { useShared } from './shared-value.ts';
import { ThemeSwitch } from './theme.tsx';
import { notice } from './use-data.ts';

const NOTICE_MS = 5000;

export function App() {
  const path = useShared(currentPath);
  const link = useShared(connection);
  const isOut = useShared(isSignedOut);
  const main = useRef<HTMLElement>(null);
  const shownPath = useRef(path);

  // A screen reader and the Tab key start again at the new page, unless it has taken the focus itself.
  useEffect(() => {
    if (shownPath.current !== path && !main.current?.contains(document.activeElement))
      main.current?.focus({ preventScroll: true });
    shownPath.current = path;
  }, [path]);

  if (isOut) return <SignIn />;
  if (link === 'connecting') return null;
  return (
    <div class="frame">
      <a class="skip" href="#main">
        Skip to the page
      </a>
      <Sidebar section={sectionOf(path)} />
      <main id="main" ref={main} tabIndex={-1}>
        {link === 'lost' && (
          <p class="banner" role="alert">
            The connection to Pulse is lost, so this may be out of date. Trying again…
          </p>
        )}
        <Guarded key={path} path={path} />
        <Notice />
      </main>
    </div>
  );
}

function Sidebar({ section }: { section: string }) {
  const [isSearching, setSearching] = useState(false);
  const waiting = useApprovals().length;
  const nav = useRef<HTMLElement>(null);

  // Before the first paint, so that no key press is missed.
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const isTyping = event.target instanceof Element && event.target.matches('input, textarea, select');
      if (!((event.key === 'k' && (event.metaKey || event.ctrlKey)) || (event.key === '/' && !isTyping)))
        return;
      event.preventDefault();
      setSearching(true);
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  // On a phone the links are one row that scrolls.
  useEffect(() => {
    const current = nav.current?.querySelector<HTMLElement>('[aria-current]');
    nav.current?.scrollTo({ left: (current?.offsetLeft ?? 0) - 120 });
  }, [section]);

  return (
    <header class="sidebar">
      <a class="brand" href="/">
        <img src="/favicon.svg" alt="" width="24" height="24" />
        Pulse
      </a>
      <button
        type="button"
        class="search-button"
        aria-keyshortcuts="/ Control+K Meta+K"
        onClick={() => setSearching(true)}
      >
        Search <kbd>/</kbd>
      </button>
      <nav aria-label="Sections" ref={nav}>
        {SECTIONS.map((name) => (
          <a key={name} href={sectionLink(name)} aria-current={name === section ? 'page' : undefined}>
            {name}
            {name === 'Today' && waiting > 0 && <span class="badge warn">{waiting} waiting</span>}
          </a>
        ))}
      </nav>
      <ThemeSwitch />
      {isSearching && <Search onClose={() => setSearching(false)} />}
    </header>
  );
}

function Guarded({ path }: { path: string }) {
  const [error] = useErrorBoundary((cause) => console.error(cause));
  if (!error) return <Route path={path} />;
  return (
    <Page title="This page failed">
      <Empty>Reload to try again. The cause: {messageOf(error)}</Empty>
    </Page>
  );
}

function Notice() {
  const shown = useShared(notice);
  useEffect(() => {
    const timer = shown && !shown.isFailure ? setTimeout(() => notice.set(undefined), NOTICE_MS) : undefined;
    return () => clearTimeout(timer);
  }, [shown]);

  return (
    <div role="status">
      {shown && (
        <p class={shown.isFailure ? 'toast bad' : 'toast'}>
          <span>{shown.text}</span>
          <button type="button" onClick={() => notice.set(undefined)}>
            Dismiss
          </button>
        </p>
      )}
    </div>
  );
}

function SignIn() {
  return (
    <main class="sign-in">
      <Page title="Sign in to Pulse">
        {location.search.includes('link=expired') && (
          <p class="problem">That link was already used, or is over five minutes old.</p>
        )}
        <p>Run this in a terminal on the machine where Pulse runs:</p>
        <pre>pulse open</pre>
        <p class="muted">
          For another device, <code>pulse open --print</code> prints the link. It works once, and signs that
          browser in for 30 days.
        </p>
      </Page>
    </main>
  );
}
