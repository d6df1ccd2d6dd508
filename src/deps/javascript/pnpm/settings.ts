import type { Files } from '../../reading/files-seen.ts';
import { parseYaml, type Table } from '../../reading/parsers.ts';
import { npmrcValue } from '../npmrc.ts';

interface PnpmSettings {
  /** What pnpm-workspace.yaml holds. */
  workspace: Table;
  modules: string;
  linker: string | undefined;
  sharesLockFile: boolean;
}

export async function readPnpmSettings(files: Files): Promise<PnpmSettings> {
  const workspace = await parseYaml(files.read('pnpm-workspace.yaml')).catch(() => {
    throw new Error('pnpm-workspace.yaml is not valid YAML');
  });
  const scalar = (key: string, fromNpmrc: string | undefined): string | undefined => {
    const value = workspace[key];
    return typeof value === 'string' || typeof value === 'boolean' ? String(value) : fromNpmrc;
  };
  const shares = scalar('sharedWorkspaceLockfile', npmrcValue(files, 'shared_workspace_lockfile'));
  return {
    workspace,
    modules: scalar('modulesDir', npmrcValue(files, 'modules_dir')) ?? 'node_modules',
    linker: scalar('nodeLinker', npmrcValue(files, 'node_linker')),
    sharesLockFile: shares !== 'false',
  };
}
