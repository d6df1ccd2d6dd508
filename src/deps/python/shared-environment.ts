// Poetry and Pipenv keep an environment outside the project, or use whichever one is active.
import { createHash } from 'node:crypto';
import { findProgram } from '../../system/commands.ts';
import type { Comparison } from '../verdict/comparison.ts';
import type { Evidence } from '../verdict/evidence.ts';
import { changesIn, type Environment, type Pin, readEnvironment } from './environment.ts';

export interface Candidates {
  program: string;
  /** The folder of the environment that the manager has made for this project. */
  own: string | undefined;
  /** The folder of the active environment, if the manager would use that. */
  active: string | undefined;
  /** Whether the manager is set to install into Python itself. */
  makesNone?: boolean;
}

export interface Request {
  wanted: Pin[];
  arguments?: string[];
  /** The lock file's format, if it is newer than gitsw. */
  newerFormat?: string;
}

const NO_ENVIRONMENT: Environment = { installed: new Map(), installedAt: 0 };

/** How both managers tell one project's environment from another's of the same name. */
export function pathDigest(file: string): string {
  return createHash('sha256').update(file).digest('base64url').slice(0, 8);
}

/** `request` gives undefined for a lock file that it cannot read. */
export async function compareSharedEnvironment(
  evidence: Evidence,
  { program, own, active, makesNone }: Candidates,
  request: (
    evidence: Evidence,
    into: Environment,
  ) => Promise<Request | undefined> | Request | undefined,
): Promise<Comparison> {
  const ownEnvironment = own === undefined ? undefined : readEnvironment(evidence, own);
  // For a project in a subfolder, the active environment may well be another project's.
  const prefersOwn = active === undefined || (ownEnvironment && evidence.isNested);
  const environment = prefersOwn ? ownEnvironment : readEnvironment(evidence, active);
  const isNew = evidence.mayBeUnused && !evidence.baseline.installed;
  if (!environment && isNew) return { kind: 'never installed' };

  const asked = await request(evidence, environment ?? NO_ENVIRONMENT);
  if (!asked) return { kind: 'unknown' };
  if (!environment) {
    // Without the program, the project is most likely run in a container.
    const isOutOfSight = makesNone || findProgram(program) === undefined;
    return { kind: isOutOfSight ? 'unknown' : 'not installed' };
  }
  const changes = changesIn(evidence, environment, asked.wanted);
  const isAnothers = !ownEnvironment && changes.some(({ from }) => from === undefined);
  if (isNew && isAnothers) return { kind: 'never installed' };
  const unset = prefersOwn && active !== undefined ? ['VIRTUAL_ENV', 'CONDA_PREFIX'] : [];
  const remedy = { arguments: asked.arguments, unset };
  const format = asked.newerFormat;
  const { installedAt } = environment;
  return { kind: format ? 'unknown' : 'compared', format, changes, remedy, installedAt };
}
