import { fromJSONSchema, type ZodType } from 'zod';
import { findJson } from '../../../daemon/json.ts';
import {
  type Capabilities,
  type Fields,
  failure,
  isFields,
  type LlmAnswer,
  type LlmOptions,
  MAX_VALUE_LENGTH,
  type Manifest,
  type Outcome,
  toFailure,
} from './action.ts';

export interface Host {
  capabilities: Capabilities;
  env: Fields & { mode: 'local' | 'cloud' };
}

export type Executor = (input: unknown, host: Host) => Promise<Outcome>;

/** Wraps an action's default export in its manifest: checked input, only what it requires, checked output. */
export function executorOf(manifest: Manifest, action: unknown): Executor {
  const execute = isFields(action) && action.execute;
  if (typeof execute !== 'function')
    throw new Error('action.ts must have a default export of the form { execute(input, ctx) }.');
  const checkInput = checkerOf(manifest.input, 'input');
  const checkOutput = checkerOf(manifest.output, 'output');

  return async (input, host) => {
    const all = { ...host.capabilities, llm: withJson(host.capabilities.llm) };
    const capabilities = Object.fromEntries(manifest.requires.map((name) => [name, all[name]]));
    try {
      const returned = await execute.call(action, checkInput(input), { capabilities, env: host.env });
      return { success: true, output: checkOutput(returned) };
    } catch (error) {
      return toFailure(error);
    }
  };
}

function checkerOf(declared: Fields, side: string): (value: unknown) => Fields {
  const schema = schemaOf(declared, side);

  return (given) => {
    const json = JSON.stringify(given) ?? 'null';
    if (json.length > MAX_VALUE_LENGTH) throw failure('final', `The ${side} is over the 1 MiB limit.`);
    const value: unknown = JSON.parse(json);
    if (!isFields(value)) throw failure('final', `The ${side} must be a JSON object.`);

    const issues = schema.safeParse(value).error?.issues.slice(0, 5) ?? [];
    if (issues.length === 0) return value;
    const problems = issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('; ');
    throw failure('final', `The ${side} does not match action.json. ${problems}.`);
  };
}

function schemaOf(declared: Fields, side: string): ZodType {
  const isSchema = typeof declared.type === 'string' || '$schema' in declared;
  try {
    return fromJSONSchema(isSchema ? declared : schemaOfFields(declared));
  } catch (error) {
    throw new Error(
      `The ${side} in action.json is not a valid schema. Correct it. ${toFailure(error).error}`,
    );
  }
}

/** The short form, which maps each field to `{type, required}`. */
function schemaOfFields(fields: Fields): Fields {
  const properties: Fields = {};
  const required: string[] = [];
  for (const [name, field] of Object.entries(fields)) {
    const { required: isRequired, ...rest } = isFields(field) ? field : { type: field, required: false };
    properties[name] = rest.type === 'any' ? {} : rest;
    if (isRequired === true) required.push(name);
  }
  return { type: 'object', properties, required };
}

function withJson(llm: Capabilities['llm']): Capabilities['llm'] {
  return async (prompt: string, options: LlmOptions = {}): Promise<LlmAnswer> => {
    if (!options.json) return llm(prompt, options);

    const system = `${options.system ?? ''}\n\nAnswer with JSON and nothing else.`.trim();
    const answer = await llm(prompt, { ...options, system });
    // Without it the action still has the text, and can tell a refusal from a slip.
    const json = findJson(answer.text);
    return json === undefined ? answer : { ...answer, json };
  };
}
