import { describe, it } from 'vitest';
import { findProgram } from '../../daemon/children.ts';

/**
 * A suite that needs a program from a Debian package, whose path it is given. Without the program it is
 * skipped under the package's name, or fails on Linux when CI=true.
 */
export function describeWithPackage(title, { debianPackage, program }, suite) {
  const path = findProgram(program, `${process.env.PATH}:/usr/sbin`);
  if (path) return describe(title, () => suite(path));

  it(`${title} (needs the ${debianPackage} package)`, ({ skip }) => {
    const advice = `Install the ${debianPackage} package to run "${title}".`;
    if (process.env.CI === 'true' && process.platform === 'linux') throw new Error(advice);
    console.warn(`Skipped. ${advice}`);
    skip(advice);
  });
}
