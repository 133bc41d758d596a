import { messageOf, PulseError } from '../../daemon/errors.ts';
import { findJson } from '../../daemon/json.ts';

const MAX_CORRECTIONS = 2;

/** Holds an answer to a JSON schema. It asks in words and checks in code, so it works with any provider. */
export class StructuredAnswer {
  readonly instruction: string;
  /** Set once an answer has fitted. */
  value: unknown;
  problem: string | undefined;
  private corrections = 0;
  private readonly validate: (value: unknown) => string | undefined;

  private constructor(schema: object, validate: StructuredAnswer['validate']) {
    this.instruction = `Give your final answer as JSON alone, fitting this JSON schema:\n${JSON.stringify(schema)}`;
    this.validate = validate;
  }

  /** Throws a 400 for a schema that is not one, before anything is paid for. */
  static async of(schema: Record<string, unknown>): Promise<StructuredAnswer> {
    const { compileSchema } = await import('./json-schema.ts');
    try {
      return new StructuredAnswer(schema, compileSchema(schema));
    } catch (error) {
      throw new PulseError('invalid_request', `schema: This is not a valid JSON schema: ${messageOf(error)}`);
    }
  }

  /** What to tell the model so that it tries again. Undefined when the answer fits, or it has had its chances. */
  review(text: string): string | undefined {
    const value = findJson(text);
    this.problem = value === undefined ? 'it is not JSON' : this.validate(value);
    if (!this.problem) this.value = value;
    return this.problem && this.corrections++ < MAX_CORRECTIONS
      ? `That does not fit the schema: ${this.problem}. Give the JSON alone.`
      : undefined;
  }
}
