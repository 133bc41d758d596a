import { messageOf, PulseError } from '../daemon/errors.ts';
import { resolveHome } from '../daemon/home.ts';
import { withSourceFrames } from '../daemon/source-frames.ts';
import { explainRefusedWrite } from '../daemon/storage/faults.ts';

main(process.argv.slice(2)).catch((cause) => {
  const error = explainRefusedWrite(cause);
  const isExpected = error instanceof PulseError || typeof error?.code === 'string';
  console.error(`pulse: ${isExpected ? messageOf(error) : withSourceFrames(String(error?.stack ?? error))}`);
  if (process.argv.includes('--json')) {
    console.log(
      JSON.stringify({ error: { code: error?.code ?? 'internal_error', message: messageOf(error) } }),
    );
  }
  process.exitCode = 1;
});

async function main(args: string[]): Promise<void> {
  const flags = plainRunFlags(args);
  if (flags) {
    const { run } = await import('./commands/run.ts');
    const home = resolveHome(flags.get('--home'), process.env);
    await run({ home, json: false, args: [], options: { port: flags.get('--port') } });
  } else {
    // `pulse logs | head` closes the pipe early.
    process.stdout.on('error', () => {});
    const { createProgram } = await import('./program.ts');
    await (await createProgram()).parseAsync();
  }
}

/** The usual way to start the daemon needs no parser, which it would then hold in memory for months. */
function plainRunFlags([command, ...rest]: string[]): Map<string, string> | undefined {
  const flags = new Map<string, string>();
  for (let index = 0; index < rest.length; index += 2) {
    const [flag, value] = [rest[index], rest[index + 1]];
    if ((flag !== '--home' && flag !== '--port') || value === undefined) return undefined;
    flags.set(flag, value);
  }
  return command === 'run' ? flags : undefined;
}
