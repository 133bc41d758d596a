import type { Command } from 'commander';
import { resolveHome } from '../../home.ts';

/** What every command is called with. */
export interface Invocation<Options = object> {
  home: string;
  json: boolean;
  args: string[];
  options: Options;
}

/** An action whose code is loaded only when it is run, which keeps every command quick to start. */
export function lazily<Name extends string>(
  load: () => Promise<Record<NoInfer<Name>, (invocation: Invocation<never>) => unknown>>,
  name: Name,
): (this: Command) => Promise<void> {
  return async function () {
    const options = this.optsWithGlobals<{ home?: string; json?: boolean }>();
    const home = resolveHome(options.home, process.env);

    // Commander's options have no static type. Each action declares those that it is given.
    await (await load())[name]({
      home,
      json: options.json === true,
      args: this.args,
      options: options as never,
    });
  };
}

/** For an option that may be repeated, or given as a list with commas. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, ...value.split(',')];
}
