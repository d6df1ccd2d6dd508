import type { Repo } from '../../git/repo.ts';
import { requireSupportedGit } from '../../git/version.ts';
import { findProgram, isExecutable } from '../../system/commands.ts';
import { messageOf } from '../../system/errors.ts';
import { type Diagnosis, REINSTALL } from '../../ui/diagnosis.ts';
import { type Runtime, compareVersions, readRuntime } from '../runtime.ts';

export async function checkGit(repo: Repo): Promise<Diagnosis> {
  try {
    return { topic: 'git', text: await requireSupportedGit(repo) };
  } catch (error) {
    return { topic: 'git', text: messageOf(error), fix: 'Upgrade git.' };
  }
}

export function checkRuntime(repo: Repo): Diagnosis[] {
  const runtime = readRuntime(repo);
  return [diagnoseNode(runtime), diagnoseRuntime(runtime)];
}

function diagnoseNode(runtime: Runtime | undefined): Diagnosis {
  const topic = 'node';
  if (!runtime?.isWhole || isExecutable(runtime.node))
    return { topic, text: `${process.versions.node} at ${process.execPath}` };
  const example = findProgram('node') ? ', as in some editors' : '';
  const text = `${runtime.node} is gone, and hooks need it where PATH has no Node${example}.`;
  return { topic, text, fix: REINSTALL };
}

function diagnoseRuntime(runtime: Runtime | undefined): Diagnosis {
  const topic = 'runtime';
  if (!runtime)
    return { topic, text: 'gitsw is not installed in this repository.', fix: REINSTALL };
  if (!runtime.isWhole) return { topic, text: 'Some of its files are missing.', fix: REINSTALL };
  if (compareVersions(runtime.version, GITSW_VERSION) >= 0) return { topic, text: runtime.version };
  const text = `${runtime.version}, older than this gitsw ${GITSW_VERSION}.`;
  return { topic, text, fix: REINSTALL };
}
