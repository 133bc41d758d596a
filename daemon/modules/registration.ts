import type { Lifetime } from './lifetime.ts';

type Kind = 'string' | 'number' | 'boolean' | 'function' | 'object';

/** The type of each field. One that ends in `?` may be left out. */
type Fields = Record<string, Kind | `${Kind}?`>;

/**
 * Checks what a module plugs in. A user's module is plain JavaScript, and a mistake in it must stop that module
 * at once, and not break the one that it plugs into later. Throwing does that, and health shows the message.
 */
export function requireFields(what: string, given: unknown, fields: Fields): void {
  if (typeof given !== 'object' || given === null)
    throw new TypeError(`A ${what} must be an object with the fields ${requiredIn(fields)}.`);

  const values = given as Record<string, unknown>;
  for (const [field, wanted] of Object.entries(fields)) {
    const value = values[field];
    const kind = wanted.replace('?', '');
    const isMissing = value === undefined || value === null;
    if (isMissing ? wanted !== kind : typeof value === kind) continue;

    const name = values.name ?? values.path ?? values.type;
    const subject = typeof name === 'string' ? `The ${what} "${name}"` : `A ${what}`;
    const article = kind === 'object' ? 'an' : 'a';
    throw new TypeError(
      `${subject} ${isMissing ? 'has no' : 'has a wrong'} ${field}. Give it ${article} ${kind}.`,
    );
  }
}

export function requireName(what: string, name: string, pattern: RegExp, allowed: string): void {
  if (!pattern.test(name))
    throw new TypeError(`"${name.slice(0, 100)}" cannot name a ${what}. Use ${allowed}.`);
}

export function requireFunction(what: string, given: unknown): void {
  if (typeof given !== 'function') throw new TypeError(`A ${what} must be a function.`);
}

/** Zod marks its schemas so, whichever copy of it made them. */
export function isZodSchema(given: unknown): boolean {
  return typeof given === 'object' && given !== null && '_zod' in given;
}

export function requireSchemas(subject: string, schemas: Record<string, unknown>): void {
  for (const [field, schema] of Object.entries(schemas)) {
    if (schema !== undefined && !isZodSchema(schema))
      throw new TypeError(
        `The ${field} of ${subject} must be a schema of zod 4. Import z from "pulse-daemon/sdk".`,
      );
  }
}

function requiredIn(fields: Fields): string {
  return Object.keys(fields)
    .filter((field) => !fields[field]?.endsWith('?'))
    .join(', ');
}

/** The same service, but what is registered through it ends with `lifetime`, even if the caller drops the way to undo it. */
export function endingWith(lifetime: Lifetime, service: unknown): unknown {
  if (typeof service !== 'object' || service === null) return service;

  return new Proxy(service, {
    get(target, key) {
      const value = Reflect.get(target, key);
      if (typeof value !== 'function') return value;
      if (!String(key).startsWith('register')) return value.bind(target);

      return (...given: unknown[]) => {
        const cancel = value.apply(target, given);
        return typeof cancel === 'function' ? lifetime.own(cancel) : cancel;
      };
    },
  });
}
