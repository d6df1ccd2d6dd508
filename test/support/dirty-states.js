/** Awkward states: what is committed on both branches first, and then the uncommitted work. */
export const DIRTY_STATES = {
  'staged and unstaged edits in one file': {
    dirty: 'echo staged >> app.js; git add app.js; echo unstaged >> app.js',
  },
  'a staged edit that the work tree takes back': {
    dirty: 'cp app.js ../copy; echo staged >> app.js; git add app.js; cp ../copy app.js',
  },
  'an intent to add, beside an empty staged file': {
    dirty: 'echo new > new.js; git add -N new.js; : > empty; git add empty',
  },
  'an intent to add whose file is gone': {
    dirty: 'echo new > new.js; git add -N new.js; rm new.js',
  },
  'a file unstaged with rm --cached': { dirty: 'git rm -q --cached app.js; echo more >> app.js' },
  'a file staged and then deleted': { dirty: 'echo new > new.js; git add new.js; rm new.js' },
  'a rename and a deletion': { dirty: 'git mv app.js main.js; rm -r lib' },
  'a file replaced by a folder': {
    dirty: 'rm app.js; mkdir -p app.js/empty; echo inner > app.js/inner',
  },
  'a folder replaced by a file': { dirty: 'git rm -qr lib; echo file > lib; git add lib' },
  'a folder replaced by a symlink': {
    commit: 'mkdir other; echo other > other/util.js',
    dirty: 'rm -r lib; ln -s other lib',
  },
  'symlinks, dangling and retargeted': {
    commit: 'ln -s app.js link',
    dirty: 'ln -sf nowhere link; ln -s /absent new-link; rm app.js; ln -s lib app.js',
  },
  permissions: {
    dirty:
      'chmod +x app.js; mkdir -m 700 private; echo key > private/key; chmod 600 private/key; echo x >> lib/util.js; chmod 440 lib/util.js',
  },
  'an empty folder beside stashed files': { dirty: 'mkdir -p new/empty alone; echo x > new/file' },
  autocrlf: {
    commit: 'git config core.autocrlf true',
    dirty: "printf 'a\\r\\nb\\n' >> app.js; printf 'lf\\n' > new.txt",
  },
  'text=auto with safecrlf': {
    commit: "echo '* text=auto' > .gitattributes",
    dirty:
      "git config core.safecrlf true; printf 'a\\r\\nb\\n' >> app.js; printf 'crlf\\r\\n' > new.txt",
  },
  'an edited .gitattributes': {
    dirty: "echo '*.js eol=crlf' > .gitattributes; printf 'a\\r\\n' >> app.js",
  },
  'apply.whitespace=fix': {
    commit: 'git config apply.whitespace fix',
    dirty: "printf 'trailing  \\n' >> app.js; git add app.js; echo x >> app.js",
  },
  'a lossy clean filter': {
    commit: `git config filter.strip.clean 'sed /secret/d'; echo 'app.js filter=strip' > .gitattributes`,
    dirty: 'echo secret >> app.js; echo shown >> app.js',
  },
  'no identity': {
    commit: 'git config user.useConfigOnly true',
    dirty: "git config user.name ''; git config commit.gpgSign true; echo x >> app.js",
  },
  'a split index': {
    commit: 'git config core.splitIndex true',
    dirty: 'echo x >> app.js; git add app.js; echo y >> lib/util.js',
  },
  'a sparse checkout': {
    commit: 'mkdir away; echo away > away/file',
    dirty:
      'git sparse-checkout set --sparse-index lib; echo x >> lib/util.js; git add lib; echo new > lib/new',
  },
  'an assume-unchanged file with a staged edit': {
    dirty:
      'echo x >> app.js; git add app.js; git update-index --assume-unchanged app.js; echo y >> app.js',
  },
  'a force-added ignored file': { dirty: 'echo log > debug.log; git add -f debug.log' },
  'binary and empty files': {
    dirty: 'head -c 3000000 /dev/urandom > blob.bin; : > app.js; : > empty',
  },
  'awkward names': {
    commit: `echo a > 'with space'; echo a > ./-rf; echo a > ':(top)magic'; echo a > '*'`,
    dirty: `for name in 'with space' -rf ':(top)magic' '*' 'new
line' '"quoted\\"' "$(printf 'bad\\377\\376')" 'ünï 日本' __proto__ ' '; do echo x >> "./$name"; done; git add -- ./-rf "$(printf 'bad\\377\\376')"`,
  },
};

export function prepare(repo, { commit, dirty }) {
  if (commit)
    repo.run(
      `export GITSW=0; ${commit}; git add -A; git commit -q --allow-empty -m setup; git switch -q feature; git merge -q --no-edit main; git switch -q main`,
    );
  repo.run(dirty);
}
