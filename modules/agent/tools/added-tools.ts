import type { Cancel } from '../../../daemon/clock.ts';
import { messageOf } from '../../../daemon/errors.ts';
import type { ModuleTool } from '../../../daemon/lib/plugins/tool.ts';
import { isZodSchema, requireFields, requireName } from '../../../daemon/modules/registration.ts';
import type { Tool } from './tool.ts';

export type AddedTool = Tool | ModuleTool;

interface Entry {
  given: AddedTool;
  preparing?: Promise<void>;
  tool?: Tool;
  problem?: string;
}

/** The tools of other modules. One that turns out to be broken is left out, and health says why. */
export class AddedTools {
  private readonly entries = new Map<string, Entry>();

  get problems(): string[] {
    return [...this.entries.values()].flatMap(({ problem }) => problem ?? []);
  }

  /** It takes the place of an earlier tool of the same name. */
  add(given: AddedTool): Cancel {
    requireFields('tool', given, {
      name: 'string',
      description: 'string',
      input: 'object',
      run: 'function',
      jsonSchema: 'object?',
      isReadOnly: 'boolean?',
      isDeferred: 'boolean?',
      isAvailable: 'function?',
      actions: 'function?',
    });
    requireName('tool', given.name, /^[\w-]{1,64}$/, 'up to 64 letters, digits, dashes and underscores');

    const entry: Entry = { given };
    this.entries.set(given.name, entry);
    // Checking a zod object can wait for the first turn, which keeps that code out of an idle daemon.
    if (!(isZodSchema(given.input) && 'shape' in given.input)) void this.prepare(entry);
    return () => {
      if (this.entries.get(given.name) === entry) this.entries.delete(given.name);
    };
  }

  has(tool: Tool): boolean {
    return this.entries.get(tool.name)?.tool === tool;
  }

  async usable(builtIn: readonly Tool[]): Promise<Tool[]> {
    const entries = [...this.entries.values()];
    await Promise.all(entries.map((entry) => this.prepare(entry)));

    for (const entry of entries) {
      if (builtIn.some(({ name }) => name === entry.given.name))
        leaveOut(entry, 'One of the built-in tools has its name. Rename it.');
    }
    return entries.flatMap(({ tool }) => tool ?? []);
  }

  private prepare(entry: Entry): Promise<void> {
    entry.preparing ??= import('./prepare-tool.ts')
      .then(async ({ prepareTool }) => {
        entry.tool = await prepareTool(entry.given, (error) => leaveOut(entry, messageOf(error)));
      })
      .catch((error) => leaveOut(entry, messageOf(error)));
    return entry.preparing;
  }
}

function leaveOut(entry: Entry, reason: string): void {
  entry.tool = undefined;
  entry.problem = `The tool "${entry.given.name}" is left out. ${reason}`;
}
