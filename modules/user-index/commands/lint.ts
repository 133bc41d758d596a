import { loadConfig } from '../../../daemon/config/load.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { cell, paint, plain, report } from '../../../daemon/lib/command/terminal.ts';
import { plural } from '../../../daemon/text.ts';
import { lintTree } from '../lint.ts';

export function lint({ home, json }: Invocation): void {
  const result = lintTree(loadConfig(home, process.env).paths.user);
  if (result.problems.length > 0) process.exitCode = 1;

  report(json, result, ({ files, problems }) => {
    for (const [index, { path, rule, message }] of problems.entries()) {
      if (path !== problems[index - 1]?.path) console.log(paint('bold', cell(path, 300)));
      console.log(`  ${paint('yellow', rule.padEnd(11))}  ${plain(message)}`);
    }
    console.log(
      `${problems.length > 0 ? '\n' : ''}${plural(problems.length, 'problem')} in ${plural(files, 'file')}.`,
    );
  });
}
