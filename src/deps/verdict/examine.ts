// Turns a reader's comparison, and the fingerprint of all that no reader follows, into a finding.
import type { Computed } from '../../git/cache.ts';
import type { Repo } from '../../git/repo.ts';
import { listTracked } from '../../git/work-tree/index-entries.ts';
import { isCancellation, messageOf } from '../../system/errors.ts';
import { identityFrom } from '../../system/files.ts';
import { sha256 } from '../../system/hash.ts';
import { checkInputs, type Due, SAME_INSTALL_MS, timeOfInstall } from '../inputs/since-install.ts';
import { isWorkspaceMember } from '../javascript/workspaces.ts';
import type { JudgingOccasion } from '../judge.ts';
import { isJavaScript } from '../managers.ts';
import type { Project } from '../projects.ts';
import { newestOf } from '../reading/files-seen.ts';
import { variablesThatOmit } from '../reading/variables.ts';
import { amendBaseline, type Baseline, type KnownInstall } from './baselines.ts';
import {
  type Compared,
  type Comparison,
  describe,
  type Flaw,
  type PackageChange,
  type Remedy,
  summarize,
} from './comparison.ts';
import { type Evidence, gatherEvidence } from './evidence.ts';

export interface Finding {
  state: 'fresh' | 'stale' | 'unreadable' | 'never installed';
  /** Why the project is not fresh. */
  reason?: string;
  /** The project is stale in a way that no install from this lock file can mend. */
  isOutOfStep?: boolean;
  /** Nothing is installed, and gitsw has never seen the project otherwise. */
  isNewClone?: boolean;
  /** The packages are right, and only the project's own install scripts have to run. */
  owesScripts?: boolean;
  remedy?: Remedy;
  /** What is still amiss after an install, and is accepted from then on. */
  residue?: string;
}

interface Result {
  finding: Finding;
  /** What changes in the project's baseline. */
  learned?: Baseline;
}

const FRESH: Finding = { state: 'fresh' };
const PASSED_OVER: Finding = { state: 'never installed' };
const NOT_INSTALLED: Finding = { state: 'stale', reason: 'not installed' };
const CHANGED = 'changed since the last install';
/** The residue of an install that went somewhere gitsw does not know of. */
const OUT_OF_SIGHT = 'out of sight';

/** Judges a project, and gives the identity of each file that the finding rests on. */
export async function judgeAfresh(
  repo: Repo,
  project: Project,
  occasion: JudgingOccasion,
): Promise<Computed<Finding>> {
  const dependsOn = {};
  const evidence = gatherEvidence(repo, project, occasion, dependsOn);
  const { finding, learned } = await examine(evidence).catch(asUnreadable);
  if (learned) amendBaseline(repo, project.lockFile, learned);
  const needsCare = finding.state === 'stale' || finding.state === 'unreadable';
  const isPassedOver = needsCare && (await isCommittedFixture(repo, project));
  return { value: isPassedOver ? PASSED_OVER : finding, dependsOn };
}

function asUnreadable(error: unknown): Result {
  if (isCancellation(error)) throw error;
  return { finding: { state: 'unreadable', reason: messageOf(error) } };
}

/** Whether git tracks a subfolder's installed packages. An install would change them. */
async function isCommittedFixture(repo: Repo, { folder, manager }: Project): Promise<boolean> {
  if (folder === '.') return false;
  const trees = new Set(
    manager.markers.map((marker) => marker.replace(/^(node_modules)\/.*/, '$1')),
  );
  const pathspecs = [...trees]
    // Bundler's folder holds settings, which projects do commit.
    .filter((tree) => tree !== '.bundle' && !tree.startsWith('.pnp'))
    .map((tree) => `:(literal)${folder}/${tree}`);
  return (await listTracked(repo, pathspecs)).length > 0;
}

async function examine(evidence: Evidence): Promise<Result> {
  const comparison = await compare(evidence);
  if (comparison.kind === 'never installed') return { finding: PASSED_OVER };
  if (comparison.kind === 'out of step') {
    return { finding: { state: 'stale', reason: comparison.reason, isOutOfStep: true } };
  }
  const seen = comparison.kind === 'not installed' ? undefined : comparison;
  const installedAt = seen?.installedAt ?? timeOfInstall(evidence, evidence.manager);
  const { finding, learned } = await judgePackages(evidence, seen, installedAt);
  if (finding === PASSED_OVER) return { finding };
  if (finding === NOT_INSTALLED) {
    return { finding: { ...finding, isNewClone: isNew(evidence) }, learned };
  }

  // A project that needs no packages has nothing that a setting could put out of date.
  if (seen?.isAbsent && installedAt === 0 && finding === FRESH) return { finding, learned };

  const { inputs, due } = await checkInputs(evidence, installedAt);
  return { finding: due ? withDue(finding, due, seen) : finding, learned: { ...learned, inputs } };
}

/** A project that is stale anyway keeps its own reason. */
function withDue(finding: Finding, due: Due, seen: Compared | undefined): Finding {
  if (finding.state === 'fresh') {
    return { state: 'stale', ...due, remedy: { ...seen?.remedy, ...due.remedy } };
  }
  return { ...finding, remedy: { ...finding.remedy, rebuilds: due.remedy.rebuilds } };
}

async function compare(evidence: Evidence): Promise<Comparison> {
  const { manager } = evidence;
  if (evidence.mayBeUnused && isJavaScript(manager)) {
    const isInstalled = evidence.exists('node_modules') || evidence.exists('.pnp.cjs');
    if (!isInstalled || (await isWorkspaceMember(evidence))) {
      return { kind: 'never installed' };
    }
  }
  const reader = await manager.reader?.();
  return reader ? reader(evidence) : { kind: 'unknown' };
}

function isNew({ baseline }: Evidence): boolean {
  return !baseline.inputs && !baseline.installed;
}

async function judgePackages(
  evidence: Evidence,
  seen: Compared | undefined,
  installedAt: number,
): Promise<Result> {
  if (!seen) return judgeUnseen(evidence);
  if (seen.kind === 'compared') return judgeByComparison(evidence, seen);
  // Even where the hash is as installed, the packages that the reader found amiss count.
  const byHash = await judgeByHash(evidence, seen, installedAt);
  if (byHash.finding !== FRESH || !seen.changes?.length) return byHash;
  return judgeByComparison(evidence, seen);
}

async function judgeByComparison(evidence: Evidence, comparison: Compared): Promise<Result> {
  const { changes = [], flaws = [], remedy, notes } = comparison;
  const mismatches = [...changes.map(describe), ...flaws.map(keyOfFlaw)];
  if (evidence.after === 'install') {
    const installed = await knownInstall(evidence, mismatches);
    const residue = reasonFor(changes, flaws) || undefined;
    return { finding: { ...FRESH, residue }, learned: { ...notes, installed } };
  }
  if (mismatches.length === 0) {
    // Where Ruby or Python is out of sight one day, the hash is all that there is to go by.
    if (isJavaScript(evidence.manager)) return { finding: FRESH, learned: notes };
    return { finding: FRESH, learned: { ...notes, installed: await knownInstall(evidence, []) } };
  }
  if (comparison.isAbsent && isNew(evidence)) return { finding: NOT_INSTALLED, learned: notes };

  const accepted = await acceptedMismatches(evidence);
  const reason = reasonFor(
    changes.filter((change) => !accepted.has(describe(change))),
    flaws.filter((flaw) => !accepted.has(keyOfFlaw(flaw))),
  );
  return { finding: reason === '' ? FRESH : { state: 'stale', reason, remedy }, learned: notes };
}

/** What an install left wrong would be left again by the same install. */
async function acceptedMismatches({ lock, baseline }: Evidence): Promise<Set<string>> {
  const { installed } = baseline;
  if (!installed?.residue.length || installed.variables !== variablesThatOmit()) return new Set();
  return new Set(installed.hash === (await sha256(lock())) ? installed.residue : []);
}

function reasonFor(changes: PackageChange[], flaws: Flaw[]): string {
  const texts = flaws.map(({ text }) => text);
  const shown = texts.length > 2 ? [...texts.slice(0, 2), '…'] : texts;
  return [...(changes.length > 0 ? [summarize(changes)] : []), ...shown].join('; ');
}

function keyOfFlaw({ text, detail }: Flaw): string {
  return `${text} ${detail ?? ''}`;
}

/** The reader found no install. If gitsw itself ran one, it is taken to be somewhere out of sight. */
async function judgeUnseen(evidence: Evidence): Promise<Result> {
  const last = evidence.baseline.installed;
  const installed = await knownInstall(evidence, [OUT_OF_SIGHT]);
  if (evidence.after === 'install') return { finding: FRESH, learned: { installed } };
  if (!last?.residue.includes(OUT_OF_SIGHT)) return { finding: NOT_INSTALLED };
  return { finding: last.hash === installed.hash ? FRESH : { state: 'stale', reason: CHANGED } };
}

/** Where what is installed cannot be read, the lock file is compared with the one last installed. */
async function judgeByHash(
  evidence: Evidence,
  { format }: Compared,
  installedAt: number,
): Promise<Result> {
  const { manager, baseline } = evidence;
  const now = await knownInstall(evidence, []);
  const asInstalled: Result = { finding: FRESH, learned: { installed: now, dueFor: undefined } };
  if (evidence.after === 'install') return asInstalled;

  const last = baseline.installed;
  if (installedAt === 0 && now.marker === '') {
    const isInUse = manager.installsElsewhere && last;
    if (evidence.mayBeUnused && !isInUse) return { finding: PASSED_OVER };
    if (!manager.installsElsewhere && last?.marker !== '') return { finding: NOT_INSTALLED };
  }
  const hasInstalledSince = installedAt > 0 && installedAt !== baseline.inputs?.installedAt;
  // A lock file that was there before the install may have been saved again at its end.
  const leeway = baseline.dueFor === now.hash ? SAME_INSTALL_MS : 0;
  const isAfterLock = installedAt + leeway >= newestOf(evidence, [manager.lockFile]);
  const isTakenOnTrust = last === undefined && format === undefined;
  if (isTakenOnTrust || (hasInstalledSince && isAfterLock)) return asInstalled;

  // An install that is older than the lock file was made from one that gitsw never saw.
  const isOfOtherLock = hasInstalledSince && baseline.inputs !== undefined;
  if (last?.hash === now.hash && !isOfOtherLock) return { finding: FRESH };
  const doubt = format === undefined ? '' : `its format, ${format}, is new to gitsw, and it has `;
  const installed = last && isOfOtherLock ? { ...last, hash: '' } : last;
  return {
    finding: { state: 'stale', reason: doubt + CHANGED },
    learned: { installed, dueFor: now.hash },
  };
}

async function knownInstall(evidence: Evidence, residue: string[]): Promise<KnownInstall> {
  return {
    hash: await sha256(evidence.lock()),
    marker: identityFrom(evidence.manager.markers.map(evidence.stat).find(Boolean)),
    residue,
    variables: variablesThatOmit(),
  };
}
