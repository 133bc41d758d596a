import { isTable } from '../../daemon/config/conform.ts';

/** Where `now` fails to hold all that `then` held. It may hold more, in an object or in a list. */
export function missingFrom(now, then, where = '') {
  if (Array.isArray(then) && Array.isArray(now)) {
    const rest = [...now];
    return then.flatMap((item, index) => {
      // Each is looked for after the one before, so the order counts too.
      const found = rest.findIndex((candidate) => missingFrom(candidate, item).length === 0);
      if (found === -1) return missingFrom(rest[0], item, `${where}[${index}]`);
      rest.splice(0, found + 1);
      return [];
    });
  }
  if (isTable(then) && isTable(now))
    return Object.entries(then).flatMap(([key, value]) => missingFrom(now[key], value, `${where}.${key}`));
  return now === then ? [] : [`${where} was ${JSON.stringify(then)}, and is ${JSON.stringify(now)}`];
}

/** Each field of an answer with its type, such as `.jobs[].name string`. A null says only that the field is there. */
export function fieldsOf(value, where = '') {
  if (value === null) return [where];
  const type = Array.isArray(value) ? 'list' : typeof value;
  const inner = Object.entries(typeof value === 'object' ? value : {}).flatMap(([key, item]) =>
    fieldsOf(item, type === 'list' ? `${where}[]` : `${where}.${key}`),
  );
  return [...new Set([where, `${where} ${type}`, ...inner])];
}
