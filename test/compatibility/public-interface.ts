import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createProgram } from '../../cli/program.ts';
import { hostSchema } from '../../daemon/config/load.ts';
import { PulseError } from '../../daemon/errors.ts';
import { toJsonSchema } from '../../daemon/http/openapi.ts';
import { allMigrations } from '../../daemon/storage/open.ts';
import { CHECK_SCHEMAS } from '../../modules/checks/config.ts';
import { jobSchema } from '../../modules/cron/config.ts';
import { builtInModules } from '../../modules/index.ts';
import { webhookSchema } from '../../modules/webhooks/config.ts';
import { startEveryModule, wrapModules } from '../support/every-module.ts';

/** All that a user or a program can rely on, by the name of the file that records it. */
export async function describeInterface() {
  const { entries, started } = wrapModules();
  const { pulse } = await startEveryModule({ entries });
  const commands = Object.values(started).flatMap(({ context }) => context.api.commands);

  return {
    'openapi.json': await pulse.read('/openapi.json'),
    'websocket.json': Object.fromEntries(
      commands.map(({ type, scopes = [], input }) => [type, { scopes, input: toJsonSchema(input) }]),
    ),
    'commands.json': Object.fromEntries(describeCommand(await createProgram(), 'pulse')),
    'config.json': await describeConfig(),
    'errors.json': describeErrors(),
  };
}

/** The hash of each migration, by its owner. */
export function describeMigrations() {
  return Object.fromEntries(
    Object.entries(allMigrations(builtInModules)).map(([owner, scripts]) => [
      owner,
      scripts.map((script) => hash('sha256', script).slice(0, 16)),
    ]),
  );
}

function describeErrors() {
  const source = readFileSync(new URL('../../daemon/errors.ts', import.meta.url), 'utf8');
  return Object.fromEntries(
    source.match(/\w+(?=: \d{3},)/g).map((code) => [code, new PulseError(code, '').status]),
  );
}

/** As a JSON Schema, so that a command is compared as a request's body is. */
function describeCommand(command, name) {
  const choices = ({ argChoices }) => argChoices && { enum: argChoices };
  const inputs = [
    ...command.registeredArguments.map((argument, index) => ({
      name: `argument ${index + 1}`,
      isRequired: argument.required,
      schema: { ...(!argument.variadic && { maxItems: 1 }), ...choices(argument) },
    })),
    ...command.options.flatMap((option) =>
      [option.long, option.short].filter(Boolean).map((flag) => ({
        name: flag,
        isRequired: option.mandatory,
        schema: {
          type: option.required ? 'string' : option.optional ? ['string', 'boolean'] : 'boolean',
          ...choices(option),
        },
      })),
    ),
  ];
  const schema = {
    properties: Object.fromEntries(inputs.map((input) => [input.name, input.schema])),
    required: inputs.filter(({ isRequired }) => isRequired).map((input) => input.name),
  };
  const children = command.commands.flatMap((child) =>
    [child.name(), ...child.aliases()].flatMap((word) => describeCommand(child, `${name} ${word}`)),
  );
  return [[name, schema], ...children];
}

async function describeConfig() {
  const schemas = { host: hostSchema, '[[job]]': jobSchema, '[[webhook]]': webhookSchema };
  for (const [name, schema] of Object.entries(CHECK_SCHEMAS)) schemas[`[checks.${name}]`] = schema;
  for (const { name, load } of builtInModules.entries) schemas[name] = (await load()).default.schema;

  // A default may be tuned, and one is this machine's name.
  const withoutDefaults = (schema) =>
    JSON.parse(JSON.stringify(toJsonSchema(schema)), (key, value) => (key === 'default' ? undefined : value));
  return Object.fromEntries(
    Object.entries(schemas).flatMap(([name, schema]) => (schema ? [[name, withoutDefaults(schema)]] : [])),
  );
}
