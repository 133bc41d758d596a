import type { ComponentChildren } from 'preact';
import { useEffect } from 'preact/hooks';
import { dateAndTime, fromNow } from '../format.ts';
import { SharedValue, useShared } from '../shared-value.ts';
import type { Data } from '../use-data.ts';

export interface Parent {
  children?: ComponentChildren;
}

const TONES: Record<string, string> = Object.fromEntries(
  Object.entries({
    good: 'ok success sent live completed active',
    bad: 'error failed failing tripped timeout invalid denied refused',
    warn: 'degraded restarting interrupted held paused budget max_turns urgent',
    busy: 'running started starting pending waiting in_progress',
  }).flatMap(([tone, statuses]) => statuses.split(' ').map((status) => [status, tone])),
);

const tick = new SharedValue(0);
setInterval(() => tick.set(tick.value + 1), 20_000);

export function toneOf(status: string): string {
  return TONES[status] ?? 'plain';
}

export function Page({
  title,
  above,
  lede,
  actions,
  children,
}: Parent & {
  title: string;
  above?: ComponentChildren;
  lede?: ComponentChildren;
  actions?: ComponentChildren;
}) {
  useEffect(() => {
    document.title = `${title} · Pulse`;
  }, [title]);
  return (
    <>
      <div class="page-head">
        <div>
          {above && <p class="label">{above}</p>}
          <h1>{title}</h1>
          {lede && <p class="lede">{lede}</p>}
        </div>
        {actions && <div class="toolbar">{actions}</div>}
      </div>
      {children}
    </>
  );
}

export function Section({
  title,
  aside,
  children,
}: Parent & { title: ComponentChildren; aside?: ComponentChildren }) {
  return (
    <section class="section">
      <div class="section-head">
        <h2>{title}</h2>
        {aside && <span class="muted">{aside}</span>}
      </div>
      {children}
    </section>
  );
}

/** Says what to do next. */
export function Empty({ children }: Parent) {
  return <p class="empty">{children}</p>;
}

export function Problems({ of }: { of: (string | null | undefined)[] }) {
  return of.filter(Boolean).map((text) => (
    <p key={text} class="problem">
      {text}
    </p>
  ));
}

export function Loaded<Value>({
  data: { value, error },
  children,
}: {
  data: Data<Value>;
  children(value: Value): ComponentChildren;
}) {
  // The banner already says that the daemon is away.
  const isShown = error && (value === undefined || error.code !== 'unreachable');
  return (
    <>
      {isShown && <p class="problem">{error.message}</p>}
      {value === undefined ? !error && <p class="loading">Loading…</p> : children(value)}
    </>
  );
}

export function Rows<Item>({
  of,
  empty,
  children,
}: {
  of: Item[];
  empty?: ComponentChildren;
  children(item: Item): ComponentChildren;
}) {
  if (of.length > 0) return <ul class="rows">{of.map(children)}</ul>;
  return empty ? <Empty>{empty}</Empty> : null;
}

export function Row({
  title,
  note,
  children,
}: Parent & { title: ComponentChildren; note?: ComponentChildren }) {
  return (
    <li class="row">
      <div>
        <div class="row-title">{title}</div>
        {note && <div class="muted">{note}</div>}
      </div>
      {children && <div class="toolbar">{children}</div>}
    </li>
  );
}

export function Status({ of }: { of: string }) {
  return <span class={`badge ${toneOf(of)}`}>{of.replaceAll('_', ' ')}</span>;
}

export function When({ at }: { at: string }) {
  useShared(tick);
  if (Number.isNaN(Date.parse(at))) return null;
  return (
    <time dateTime={at} title={dateAndTime(at)}>
      {fromNow(at)}
    </time>
  );
}
