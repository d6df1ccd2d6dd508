import fs from 'node:fs';
import path from 'node:path';
import { findProgram } from '../../system/commands.ts';
import { expandHome, type Files, foldersUpward, inHome } from '../reading/files-seen.ts';

/** Where gems may be installed. Each folder has a `specifications` in it. */
export interface GemFolders {
  folders: string[];
  /** The folders of Ruby itself, of which only the default gems count when the project has its own. */
  ofRuby: string[];
  /** The project's own folder, if Bundler is set to use one. */
  own?: string;
}

type Setting = 'PATH' | 'PATH__SYSTEM' | 'DEPLOYMENT' | 'WITH' | 'WITHOUT';

/** One of Bundler's settings, from the project, the environment or the user. */
export function bundlerSetting(files: Files, setting: Setting): string | undefined {
  const line = new RegExp(`^BUNDLE_${setting}: ["']?([^"'\\r\\n]*)`, 'm');
  const inFile = (file: string): string | undefined => line.exec(files.read(file) ?? '')?.[1];
  return (
    inFile(`${files.env('BUNDLE_APP_CONFIG') ?? '.bundle'}/config`) ??
    files.env(`BUNDLE_${setting}`) ??
    inFile(inHome(files, '.bundle/config'))
  );
}

/** Asking Ruby would be slow, and a version manager would run what the branch's files name. */
export function findGemFolders(files: Files): GemFolders | undefined {
  const ruby = findRuby(files);
  if (!ruby) return undefined;
  const { prefix, abi } = ruby;
  const ofRuby = [`${prefix}/lib/ruby/gems/${abi}`, `${prefix}/share/gems`];
  const own = ownFolder(files);
  if (own !== undefined) return { folders: [`${own}/ruby/${abi}`], ofRuby, own };

  const fromEnv = [files.env('GEM_HOME'), ...(files.env('GEM_PATH')?.split(path.delimiter) ?? [])];
  const dataHome = files.env('XDG_DATA_HOME') ?? inHome(files, '.local/share');
  const ofUser = [
    `${dataHome}/gem/ruby/${abi}`,
    inHome(files, `.gem/ruby/${abi}`),
    inHome(files, '.gem/ruby'),
  ];
  const folders = [
    ...fromEnv.filter(Boolean).map(String),
    ...ofUser,
    ...ofRuby,
    ...ofSystem(prefix, abi),
  ];
  return { folders, ofRuby };
}

function ownFolder(files: Files): string | undefined {
  if (bundlerSetting(files, 'PATH__SYSTEM') === 'true') return undefined;
  const folder = bundlerSetting(files, 'PATH');
  if (folder) return expandHome(files, folder);
  return bundlerSetting(files, 'DEPLOYMENT') === 'true' ? 'vendor/bundle' : undefined;
}

/** Where Debian, Fedora, macOS and Homebrew put gems, away from Ruby itself. */
function ofSystem(prefix: string, abi: string): string[] {
  const homebrew = /^(.*)\/Cellar\//.exec(prefix)?.[1];
  if (homebrew !== undefined) return [`${homebrew}/lib/ruby/gems/${abi}`];
  if (prefix.startsWith('/System/')) return [`/Library/Ruby/Gems/${abi}`];
  if (prefix !== '/usr') return [];
  const triplet = `${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}-linux-gnu`;
  return [
    `/var/lib/gems/${abi}`,
    `/usr/local/lib/ruby/gems/${abi}`,
    `/usr/lib/${triplet}/ruby/gems/${abi}`,
    `/usr/lib/${triplet}/rubygems-integration/${abi}`,
    `/usr/share/rubygems-integration/${abi}`,
    '/usr/share/rubygems-integration/all',
    '/usr/local/share/gems',
  ];
}

/** `abi` is the version that gems are built for, such as 3.1.0. */
function findRuby(files: Files): { prefix: string; abi: string } | undefined {
  const program = findProgram('ruby');
  if (program === undefined) return undefined;
  const bin = path.dirname(program);
  const isShim = path.basename(bin) === 'shims';
  const real = fs.realpathSync(program);
  const prefix = isShim ? prefixBehind(files, path.dirname(bin)) : path.dirname(path.dirname(real));
  if (prefix === undefined) return undefined;
  const versions = files.list(`${prefix}/lib/ruby/gems`).filter((name) => /^\d/.test(name));
  // Debian can hold several, and names the program for its version.
  const named = /\d+\.\d+$/.exec(real)?.[0];
  const abi = versions.find((name) => name.startsWith(`${named}.`)) ?? versions.sort().at(-1);
  return abi === undefined ? undefined : { prefix, abi };
}

/** The Ruby that rbenv, asdf or mise would choose. */
function prefixBehind(files: Files, root: string): string | undefined {
  const named = (folder: string): string | undefined =>
    /^(?:ruby-)?(\S+)/.exec(files.read(`${folder}/.ruby-version`) ?? '')?.[1] ??
    /^ruby +(\S+)/m.exec(files.read(`${folder}/.tool-versions`) ?? '')?.[1];
  let version = files.env('RBENV_VERSION');
  for (const folder of foldersUpward(files.folder)) version ??= named(folder);
  version ??= named(inHome(files, '.')) ?? files.read(`${root}/version`)?.trim();
  return [`${root}/versions/${version}`, `${root}/installs/ruby/${version}`].find(files.exists);
}
