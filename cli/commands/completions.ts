import type { Command, Option } from 'commander';
import { loadConfig } from '../../daemon/config/load.ts';
import { resolveHome } from '../../daemon/home.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { createProgram } from '../program.ts';

// Each script asks `pulse complete`, so it stays true after an upgrade, and offers files when that offers nothing.
const SCRIPTS: Record<string, string> = {
  bash: `_pulse() {
  local word
  COMPREPLY=()
  while IFS= read -r word; do
    printf -v word %q "$word"
    COMPREPLY+=("$word")
  done < <(pulse complete -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -o default -F _pulse pulse`,

  zsh: `_pulse() {
  local -a found
  found=(\${(f)"$(pulse complete -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
compdef _pulse pulse`,

  fish: `function __pulse_complete
    set -l current (commandline -ct)
    set -l found (pulse complete -- (commandline -opc)[2..] "$current" 2>/dev/null)
    if set -q found[1]
        printf '%s\\n' $found
    else
        __fish_complete_path "$current"
    end
end
complete -c pulse -f -a '(__pulse_complete)'`,
};

export function completions({ args: [shell = ''] }: Invocation): void {
  console.log(SCRIPTS[shell]);
}

/** Prints what the last of the words could become. */
export async function complete({ args }: Invocation): Promise<void> {
  const words = args.map((word) => word.replace(/^["']|["']$/g, '').replace(/\\(.)/g, '$1'));
  const typed = words.pop() ?? '';
  const candidates = await candidatesAfter(words, typed);
  for (const word of new Set(candidates)) {
    if (word.startsWith(typed) && !/\p{Cc}/u.test(word)) console.log(word);
  }
}

async function candidatesAfter(words: string[], typed: string): Promise<string[]> {
  let command = await createProgram();
  let awaited: Option | undefined;
  let home: string | undefined;
  let operandCount = 0;

  // Bash makes three words of --home=DIR.
  for (const word of words.filter((part) => part !== '=')) {
    const subcommand = command.commands.find((candidate) => candidate.name() === word);
    if (awaited) {
      if (awaited.long === '--home') home = word;
      awaited = undefined;
    } else if (word.startsWith('-')) {
      awaited = optionsOf(command).find(
        ({ long, short, required }) => required && [long, short].includes(word),
      );
    } else if (subcommand) {
      command = subcommand;
    } else {
      operandCount++;
    }
  }

  if (awaited) return awaited.argChoices ?? [];
  if (typed.startsWith('-')) return optionsOf(command).flatMap(({ long }) => long ?? []);
  if (operandCount > 0) return [];
  if (command.commands.length > 0)
    return command
      .createHelp()
      .visibleCommands(command)
      .map((other) => other.name());

  const [operand] = command.registeredArguments;
  if (!operand || command.parent?.name() !== 'jobs') return operand?.argChoices ?? [];
  const { configuredJobs } = await import('../../modules/cron/offline.ts');
  return configuredJobs(loadConfig(resolveHome(home, process.env), process.env)).map(({ name }) => name);
}

function optionsOf(command: Command): Option[] {
  const help = command.createHelp();
  return [...help.visibleOptions(command), ...help.visibleGlobalOptions(command)];
}
