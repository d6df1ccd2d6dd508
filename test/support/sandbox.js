import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const PACKAGE = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = path.join(PACKAGE, 'dist', 'gitsw.cjs');
export const REF_FORMAT = process.env.GITSW_TEST_REF_FORMAT ?? 'files';
const NOBODY = 65534;
const GIT_CONFIG = `[user]
name = Test
email = test@example.com
[init]
defaultBranch = main
defaultRefFormat = ${REF_FORMAT}
[protocol "file"]
allow = always
[gc]
auto = 0
`;

/** A throw-away folder with its own HOME, no system config, and the built gitsw on PATH. */
export function createSandbox() {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'gitsw-')));
  const home = path.join(root, 'home');
  const bin = path.join(root, 'bin');
  for (const folder of [home, bin, path.join(root, 'repo')]) fs.mkdirSync(folder);
  fs.symlinkSync(BIN, path.join(bin, 'gitsw'));
  fs.writeFileSync(path.join(home, '.gitconfig'), GIT_CONFIG);
  const inherited = process.env.PATH.split(path.delimiter).filter(
    (folder) => !folder.includes('node_modules'),
  );
  const env = {
    PATH: [bin, path.dirname(process.execPath), ...inherited].join(path.delimiter),
    HOME: home,
    // Run by root, yarn classic would otherwise share one cache among all the tests.
    XDG_CACHE_HOME: path.join(home, '.cache'),
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_CEILING_DIRECTORIES: root,
    // Node is a program, and most tests play a person.
    GITSW: '1',
    GIT_EDITOR: 'true',
    GIT_PAGER: 'cat',
    LANG: 'C.UTF-8',
    TERM: 'xterm-256color',
    npm_config_update_notifier: 'false',
    npm_config_audit: 'false',
    npm_config_fund: 'false',
    npm_config_offline: 'true',
  };
  return new Folder({ root, home, bin, env }, path.join(root, 'repo'));
}

export class Folder {
  constructor(sandbox, folder) {
    this.sandbox = sandbox;
    this.path = folder;
  }

  /** Another folder of the same sandbox. */
  at(relative) {
    return new Folder(this.sandbox, path.resolve(this.path, relative));
  }

  /** Runs a shell command with no terminal. `all` is stderr followed by stdout. */
  attempt(command, env = {}) {
    const { uid } = this.sandbox;
    const options = {
      cwd: this.path,
      env: { ...this.sandbox.env, ...env },
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
      timeout: 600_000,
      maxBuffer: 1 << 28,
      uid,
      gid: uid,
    };
    const { status, signal, stdout, stderr, error } = spawnSync('sh', ['-ec', command], options);
    if (error) throw error;
    return { code: status ?? signal, stdout, stderr, all: stderr + stdout };
  }

  /** The same, for a command that must succeed. */
  run(command, env) {
    return this.exits(0, command, env);
  }

  exits(code, command, env) {
    const result = this.attempt(command, env);
    if (result.code !== code)
      throw new Error(`Expected exit ${code}, got ${result.code}: ${command}\n${result.all}`);
    return result;
  }

  /** What a command prints, without the last newline. */
  out(command, env) {
    return this.run(command, env).stdout.replace(/\n$/, '');
  }

  file(name) {
    return path.resolve(this.path, name);
  }

  write(name, content, mode) {
    fs.mkdirSync(path.dirname(this.file(name)), { recursive: true });
    fs.writeFileSync(
      this.file(name),
      typeof content === 'string' || Buffer.isBuffer(content)
        ? content
        : JSON.stringify(content, null, 2),
    );
    if (mode !== undefined) fs.chmodSync(this.file(name), mode);
  }

  read(name) {
    return fs.readFileSync(this.file(name), 'utf8');
  }

  has(name) {
    return fs.lstatSync(this.file(name), { throwIfNoEntry: false }) !== undefined;
  }

  /** Commits everything, with these files written first. */
  commit(files = {}) {
    for (const [name, content] of Object.entries(files)) this.write(name, content);
    this.run('git add -A; git commit -q --allow-empty -m change');
  }

  get branch() {
    return this.out('git branch --show-current');
  }

  get status() {
    return this.out('git --no-optional-locks status --porcelain -uall');
  }

  get stashes() {
    return this.out('git stash list --format=%gs').split('\n').filter(Boolean);
  }

  get state() {
    return JSON.parse(
      this.read(path.join(this.out('git rev-parse --git-common-dir'), 'git-switch.json')),
    );
  }

  /** Permissions mean nothing to root, so from here on commands run as an ordinary user. */
  dropPrivileges() {
    if (process.getuid() !== 0) return;
    const { root, bin } = this.sandbox;
    // A Node that is built on shared libraries does not run as a copy.
    const trial = spawnSync(process.execPath, ['-v'], { uid: NOBODY, gid: NOBODY });
    if (trial.status !== 0) fs.copyFileSync(process.execPath, path.join(bin, 'node'));
    this.run(
      `cp -R '${path.dirname(BIN)}' '${root}/dist'; ln -sf '${root}/dist/gitsw.cjs' '${bin}/gitsw'; chown -hR ${NOBODY}:${NOBODY} '${root}'`,
    );
    this.sandbox.uid = NOBODY;
  }

  destroy() {
    spawnSync('sh', ['-c', 'chmod -R u+rwx "$0"; rm -rf "$0"', this.sandbox.root]);
  }
}
