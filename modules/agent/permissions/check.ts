import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { foldPath, mayBeInside } from '../../../daemon/lib/files/path-spelling.ts';
import { isInside } from '../../../daemon/lib/files/real-path.ts';
import { matchesHost, matchesWildcard } from '../../../daemon/lib/text/wildcards.ts';
import type { Mode } from '../config.ts';
import type { Action, Objection } from './actions.ts';
import type { GuardedPaths } from './guarded-paths.ts';
import { absolutePatterns, fixedPart, matchesPath } from './path-patterns.ts';
import { firstItemsIn, type Places, type Target } from './places.ts';
import { foldCommand, matchesCommand, mayMatchCommand, namesTool, type Rule } from './rules.ts';

/** The rights of one turn. A subagent gets its parent's, or fewer. */
export interface Policy {
  mode: Mode;
  /** A scheduled run: nobody is there to ask. */
  isUnattended: boolean;
  allow(): Rule[];
  ask: Rule[];
  deny: Rule[];
  /** Folders that may be read besides USER and the workspace. */
  readable: string[];
  /** Where the conversation's outside text came from, once it has any. */
  outsideSource(): string | null;
  /** Whether the user or a fetched page gave this URL, so that the model did not compose it. */
  isKnownUrl(url: URL): boolean;
}

export interface Request {
  tool: string;
  isReadOnly: boolean;
  actions: Action[];
  /** A hook's word counts as a rule of that kind. */
  hook?: { decision: 'allow' | 'ask'; reason: string } | undefined;
  /** What other modules' guards have against the call. */
  objections?: Objection[];
}

export type Decision =
  | { verdict: 'allow' }
  | { verdict: 'deny'; reason: string }
  /** `rules` are what "always" would save. */
  | { verdict: 'ask'; reason: string; rules: string[] };

const ALLOW: Decision = { verdict: 'allow' };
const deny = (reason: string): Decision => ({ verdict: 'deny', reason });
const ask = (reason: string, rule?: string): Decision => ({
  verdict: 'ask',
  reason,
  rules: rule ? [rule] : [],
});

/** The one check that every tool call passes. */
export class Permissions {
  readonly policy: Policy;
  readonly guarded: GuardedPaths;
  private readonly places: Places;

  constructor(policy: Policy, places: Places, guarded: GuardedPaths) {
    this.policy = policy;
    this.places = places;
    this.guarded = guarded;
  }

  /** Deny beats ask, and ask beats allow. */
  check(request: Request): Decision {
    const { mode, isUnattended } = this.policy;
    const whole: Action = { kind: 'tool', byDefault: 'free' };
    const decisions = [whole, ...request.actions].map(
      (action) => this.restriction(action, request) ?? this.permission(action, request),
    );
    if (request.hook?.decision === 'ask') decisions.push(ask(request.hook.reason));
    for (const { decision, reason } of request.objections ?? [])
      decisions.push(decision === 'deny' ? deny(reason) : ask(reason));

    const denial = decisions.find(({ verdict }) => verdict === 'deny');
    if (denial) return denial;

    const questions = decisions.filter((decision) => decision.verdict === 'ask');
    if (questions.length === 0) return ALLOW;

    const reason = [...new Set(questions.map((question) => question.reason))].slice(0, 5).join(' ');
    if (isUnattended)
      return deny(`${reason} A scheduled run cannot ask, and gets only its job's allow list.`);
    if (mode === 'dontAsk') return deny(`${reason} The mode is dontAsk.`);

    // Rules that covered only a part of the call would promise more than they keep.
    const canSave = questions.every(({ rules }) => rules.length > 0);
    return {
      verdict: 'ask',
      reason,
      rules: canSave ? [...new Set(questions.flatMap(({ rules }) => rules))] : [],
    };
  }

  /** For a file that a search came upon inside a folder that it was allowed to look in. */
  mayShow(target: Target): boolean {
    return (
      this.restriction({ kind: 'read', target }, { tool: 'Read', isReadOnly: true, actions: [] }) ===
      undefined
    );
  }

  /** The same for a path of the index, which the system prompt would quote. */
  mayQuote(path: string): boolean {
    const { policy, places, guarded } = this;
    const target = { given: join(places.user.given, path), real: join(places.user.real, path) };
    const isRestricted = (rule: Rule): boolean => this.matches(rule, { kind: 'read', target }, 'Read', true);
    return !guarded.isSecretInUser(target) && ![...policy.deny, ...policy.ask].some(isRestricted);
  }

  /** Whether a deny rule with this pattern would hold for a path. */
  coversPath(pattern: string, target: Target): boolean {
    return matchesPath(pattern, target, this.places, true);
  }

  /** The same, or for anything inside it. */
  reachesPath(pattern: string, target: Target): boolean {
    const starts = absolutePatterns(pattern, this.places, true).flatMap((absolute) =>
      this.places.everyReal(fixedPart(absolute)),
    );
    return (
      [target, ...firstItemsIn(target)].some((item) => this.coversPath(pattern, item)) ||
      starts.some(
        (start) =>
          start !== target.real &&
          mayBeInside(target.real, start) &&
          existsSync(start) &&
          !this.places.roots.some(({ real }) => real === start),
      )
    );
  }

  /** Whether a tool is denied whole, so that the model need not be told of it. */
  forbidsTool(name: string): boolean {
    return this.policy.deny.some((rule) => rule.specifier === undefined && namesTool(rule, name));
  }

  /** What holds whatever the mode and the allow rules say. */
  private restriction(action: Action, { tool, isReadOnly }: Request): Decision | undefined {
    const { policy, guarded } = this;
    // A word of a command may be prose, as in a commit message, so it counts only if there is such a path.
    const isPath = 'target' in action && (action.kind !== 'mention' || existsSync(action.target.real));
    if (isPath && guarded.isSecret(action.target))
      return deny('That path holds secrets, which no tool may touch.');

    const denied = policy.deny.find((rule) => this.matches(rule, action, tool, true));
    if (denied) return deny(`The rule ${denied.text} forbids this.`);
    if (policy.mode === 'plan' && !isReadOnly)
      return deny('The mode is plan: look and think, but change nothing.');

    if (action.kind === 'unknown') return ask(action.reason);
    if (action.kind === 'edit' && guarded.isTrusted(action.target))
      return ask(this.trustedReason(action.target));

    const asked =
      policy.ask.find((rule) => this.matches(rule, action, tool, true)) ??
      [...policy.deny, ...policy.ask].find((rule) => this.mayMatch(rule, action));
    if (asked) return ask(`The rule ${asked.text} may apply.`);
    if (action.kind === 'mention')
      return action.isSandboxed ? undefined : this.unsandboxedRisk(action.target);

    const risk = this.riskOf(action);
    const source = risk && policy.outsideSource();
    return source
      ? ask(`This conversation holds outside text (${source}), so ${risk} needs your approval.`)
      : undefined;
  }

  private permission(action: Action, { tool, hook }: Request): Decision {
    const { policy, places } = this;
    if (policy.mode === 'bypassPermissions' || hook?.decision === 'allow') return ALLOW;
    if (policy.allow().some((rule) => this.matches(rule, action, tool, false))) return ALLOW;

    switch (action.kind) {
      case 'read': {
        const { real } = action.target;
        if (places.isInRoots(real) || policy.readable.some((folder) => isInside(folder, real))) return ALLOW;
        return deny('That path is outside USER and the workspace. The user can open it with a Read(…) rule.');
      }
      case 'edit': {
        const { real } = action.target;
        if (policy.mode === 'acceptEdits' && places.isInRoots(real)) return ALLOW;
        return ask(`It changes ${places.display(real)}.`, exactRule('Edit', `/${real}`));
      }
      case 'command': {
        const [command = ''] = action.spellings;
        const isExact = !action.isInterpreter && action.knownStart === undefined;
        return action.isTransparent
          ? ALLOW
          : ask(
              `No rule allows \`${command.slice(0, 200)}\`.`,
              isExact ? exactRule('Bash', action.spellings.at(-1) ?? command) : undefined,
            );
      }
      case 'fetch':
        return ask(
          `No rule allows ${action.url.hostname}.`,
          exactRule('WebFetch', `domain:${action.url.hostname}`),
        );
      case 'tool':
        if (action.byDefault === 'free' || (action.byDefault === 'attended' && !policy.isUnattended))
          return ALLOW;
        return ask(`No rule allows ${tool}.`, action.subject ? exactRule(tool, action.subject) : tool);
      default:
        return ALLOW;
    }
  }

  private matches(rule: Rule, action: Action, tool: string, isRestriction: boolean): boolean {
    const { specifier } = rule;
    const isFor = (...names: string[]): boolean => names.some((name) => namesTool(rule, name));
    const coversPath = (target: Target): boolean =>
      specifier === undefined || matchesPath(specifier, target, this.places, isRestriction);

    switch (action.kind) {
      case 'read':
        // Leave to change a file is leave to read it, since the one must follow the other.
        return (
          isFor(
            'Read',
            ...(tool === 'Bash' ? [] : [tool]),
            ...(!isRestriction && specifier ? ['Edit', 'Write'] : []),
          ) && coversPath(action.target)
        );
      case 'edit':
        return (
          isFor('Edit', 'Write', ...(isRestriction && specifier ? ['Read'] : [])) && coversPath(action.target)
        );
      case 'mention':
        return isRestriction && specifier !== undefined && isFor('Read') && coversPath(action.target);
      case 'command': {
        const spellings = isRestriction ? [...action.spellings, ...action.disguises] : action.spellings;
        const fits = (pattern: string, text: string): boolean =>
          matchesCommand(pattern, text) ||
          (isRestriction && matchesCommand(foldCommand(pattern), foldCommand(text)));
        return isFor('Bash') && (specifier === undefined || spellings.some((text) => fits(specifier, text)));
      }
      case 'fetch':
        return isFor('WebFetch') && (specifier === undefined || matchesHost(specifier, action.url.hostname));
      case 'tool': {
        const spell = (text: string): string => (isRestriction ? foldPath(text) : text);
        return (
          isFor(tool) &&
          (specifier === undefined ||
            (action.subject !== undefined && matchesWildcard(spell(specifier), spell(action.subject))))
        );
      }
      default:
        return false;
    }
  }

  private mayMatch(rule: Rule, action: Action): boolean {
    if (action.kind !== 'command' || action.knownStart === undefined || !rule.specifier) return false;
    return (
      namesTool(rule, 'Bash') && mayMatchCommand(foldCommand(rule.specifier), foldCommand(action.knownStart))
    );
  }

  private riskOf(action: Action): string | undefined {
    if (action.kind === 'command') return 'running a command';
    if (action.kind === 'edit') return 'writing a file';
    if (action.kind === 'fetch')
      return this.policy.isKnownUrl(action.url) ? undefined : 'fetching a URL that the model made up';
    return action.kind === 'tool' ? action.risk : undefined;
  }

  /** With no sandbox to hold it back, a command could read or change whatever it names. */
  private unsandboxedRisk(target: Target): Decision | undefined {
    const { guarded, policy, places } = this;
    if (guarded.secretsInside(target.real) || firstItemsIn(target).some((item) => !this.mayShow(item)))
      return ask(
        `${places.display(target.real)} has secret or restricted files in it, and there is no sandbox.`,
      );
    if (guarded.isTrusted(target)) return ask(this.trustedReason(target));

    const rule = [...policy.deny, ...policy.ask].find(
      (candidate) => candidate.specifier && this.matches(candidate, { kind: 'edit', target }, 'Bash', true),
    );
    return rule && ask(`The rule ${rule.text} may apply.`);
  }

  private trustedReason({ real }: Target): string {
    return `Pulse itself runs or trusts ${this.places.display(real)}, so a change there always asks.`;
  }
}

/** A rule has no way to say that a `*` is meant literally. */
function exactRule(tool: string, specifier: string): string | undefined {
  return (tool === 'Edit' ? /[*?[\n]/ : /[*\n]/).test(specifier) ? undefined : `${tool}(${specifier})`;
}
