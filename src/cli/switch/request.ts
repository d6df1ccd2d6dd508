// From the words and flags of a switch to what it asks for.
import type { SwitchRequest } from '../../flows/switch/plan/plan.ts';
import { UsageError } from '../../system/errors.ts';
import { type Arguments, atMost, oneOf } from '../arguments.ts';

const HANDLINGS = {
  stash: 'stash',
  'no-stash': 'bring',
  discard: 'discard',
  force: 'discard',
  merge: 'merge',
} as const;
const CONFLICT_STYLES = ['merge', 'diff3', 'zdiff3'];
const TRACKING_MODES = ['direct', 'inherit'] as const;

/** A switch as it was typed. The name may still be a number, a part of a name, or missing. */
export interface TypedSwitch extends Omit<SwitchRequest, 'name'> {
  name?: string;
  /** With -t alone, the name is a remote branch's. */
  namesRemote: boolean;
  /** `git sw main -c topic` reads one way to git, and the other to earlier versions of gitsw. */
  mayBeSwapped: boolean;
  /** Git's settings that stand in for flags, so that every git call of the switch follows them. */
  settings: string[];
}

/** Checks the arguments, and looks at nothing else. */
export function readSwitch(parsed: Arguments): TypedSwitch {
  const given = withSynonyms(parsed);
  const { flags } = given;
  const form = oneOf(given, ['create', 'force-create', 'orphan', 'detach']);
  const answer = oneOf(given, ['stash', 'no-stash', 'discard', 'force', 'merge']);
  const trackFlag = [...flags.keys()].findLast((flag) => flag === 'track' || flag === 'no-track');
  if (trackFlag && (form === 'orphan' || form === 'detach')) {
    throw new UsageError(`--${form} and --${trackFlag} cannot be used together.`);
  }
  const mode = TRACKING_MODES.find((name) => given.attached.get('track') === name);
  const typed = [...given.operands];
  if (mode) typed.splice(typed.indexOf(mode), 1);
  const words = atMost(form === 'create' || form === 'force-create' ? 2 : 1, typed);
  if (words.length === 0 && form && form !== 'detach')
    throw new UsageError(`--${form} needs a branch.`);
  if (words.length === 0 && trackFlag === 'track')
    throw new UsageError('--track needs <remote>/<branch>.');

  const isNamedLast = form !== undefined && words.length === 2 && flags.get(form) === words[1];
  const [name, startPoint] = isNamedLast ? words.toReversed() : words;
  return {
    name: form === 'detach' ? (name ?? 'HEAD') : name,
    form,
    startPoint,
    namesRemote: trackFlag === 'track' && form === undefined,
    mayBeSwapped: isNamedLast && form === 'create',
    tracking: trackFlag && (trackFlag === 'no-track' ? 'none' : (mode ?? 'direct')),
    guess: eitherWay(given, 'guess'),
    progress: eitherWay(given, 'progress'),
    recurse: eitherWay(given, 'recurse-submodules'),
    ignoreOtherWorktrees: flags.has('ignore-other-worktrees'),
    handling: answer && HANDLINGS[answer],
    force: answer === 'force',
    acceptsConflicts: flags.has('conflict'),
    pause: flags.has('pause'),
    pull: flags.has('pull'),
    install: !flags.has('no-install'),
    yes: flags.has('yes'),
    settings: settingsOf(given),
  };
}

function withSynonyms(parsed: Arguments): Arguments {
  const flags = new Map(parsed.flags);
  if (flags.has('discard-changes')) flags.set('force', '');
  if (flags.has('conflict')) flags.set('merge', '');
  return { ...parsed, flags };
}

/** For a flag with a `--no-` twin. As in git, the later one counts. */
function eitherWay({ flags }: Arguments, name: string): boolean | undefined {
  const last = [...flags.keys()].findLast((flag) => flag === name || flag === `no-${name}`);
  return last === undefined ? undefined : last === name;
}

function settingsOf(given: Arguments): string[] {
  const style = given.flags.get('conflict');
  if (style !== undefined && !CONFLICT_STYLES.includes(style)) {
    throw new UsageError(`--conflict needs one of ${CONFLICT_STYLES.join(', ')}, not '${style}'.`);
  }
  const recurse = eitherWay(given, 'recurse-submodules');
  return [
    ...(style === undefined ? [] : [`merge.conflictStyle=${style}`]),
    ...(recurse === undefined ? [] : [`submodule.recurse=${recurse}`]),
  ];
}
