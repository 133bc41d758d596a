import { type Fields, failure } from './action.ts';

export const VARIABLE = /\$\{(\w+)\}/g;

/** Fills in `${NAME}`, which keeps secrets out of the flow's file. */
export function expand(text: string, env: Fields): string {
  return text.replace(VARIABLE, (_, name: string) => {
    const value = env[name];
    if (typeof value === 'string' && value) return value;
    throw failure('blocked', `${name} is not set. Put it in .env, or on Workers in a secret.`);
  });
}

export function expandAll(headers: Record<string, string>, env: Fields): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, expand(value, env)]));
}
