import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { act } from '../use-data.ts';
import type { Parent } from './layout.tsx';

/** A button that cannot be pressed again while its work is under way. With `confirm`, it asks first. */
export function Action({
  run,
  primary,
  label,
  confirm,
  children,
}: Parent & { run(): Promise<unknown>; primary?: boolean; label?: string; confirm?: string }) {
  const [isBusy, setBusy] = useState(false);
  const onClick = async (): Promise<void> => {
    if (isBusy || (confirm && !window.confirm(confirm))) return;
    setBusy(true);
    await act(run);
    setBusy(false);
  };
  return (
    <button
      type="button"
      class={primary ? 'primary' : undefined}
      aria-label={label}
      aria-disabled={isBusy}
      onClick={onClick}
    >
      {children}
    </button>
  );
}

export function Choice<Value extends string | number>({
  label,
  options,
  value,
  onChange,
}: {
  label: string;
  options: [Value, string][];
  value: Value;
  onChange: NoInfer<(value: Value) => void>;
}) {
  return (
    <fieldset class="choice" aria-label={label}>
      {options.map(([option, text]) => (
        <button key={option} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </fieldset>
  );
}

/** How much of a long list to show, and the button that shows more. */
export function useLimit(
  step: number,
  most = Number.POSITIVE_INFINITY,
): [number, (hasMore: unknown) => ComponentChildren] {
  const [limit, setLimit] = useState(step);
  const button = (
    <button type="button" class="more" onClick={() => setLimit(Math.min(most, limit + step))}>
      Show more
    </button>
  );
  return [
    limit,
    (hasMore) =>
      Boolean(hasMore) &&
      (limit < most ? button : <p class="muted">Only the latest {most} are shown here.</p>),
  ];
}

/** One line of text with a button. The text stays if the work fails. */
export function LineForm({
  label,
  placeholder,
  button,
  submit,
  children,
}: Parent & { label: string; placeholder: string; button: string; submit(text: string): Promise<unknown> }) {
  const [text, setText] = useState('');
  const [isBusy, setBusy] = useState(false);
  const onSubmit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (isBusy) return;
    setBusy(true);
    await act(async () => {
      const said = await submit(text);
      setText('');
      return said;
    });
    setBusy(false);
  };
  return (
    <form class="toolbar line-form" onSubmit={onSubmit}>
      <input
        required
        aria-label={label}
        placeholder={placeholder}
        value={text}
        onInput={({ currentTarget }) => setText(currentTarget.value)}
      />
      {children}
      <button type="submit" aria-disabled={isBusy}>
        {button}
      </button>
    </form>
  );
}
