#!/usr/bin/env node
// The package's command. It is committed, so that it is there even when a package manager has
// fetched gitsw from git and run no script. It must load on any Node, hence the bare module names.
const fs = require('fs');
const path = require('path');

const launcher = path.join(__dirname, '..', 'dist', 'gitsw.cjs');

function build() {
  const script = path.join(__dirname, '..', 'scripts', 'prepare.js');
  console.error('info: This gitsw came as source, and builds itself once. That needs the network.');
  // Stdout is the command's own, which a shell may be about to `eval`.
  require('child_process').spawnSync(process.execPath, [script], { stdio: ['ignore', 2, 2] });
}

if (!fs.existsSync(launcher)) build();
if (fs.existsSync(launcher)) require(launcher);
// As a lifecycle script, gitsw never fails the install around it.
else if (!/^(prepare|(pre|post)?install)$/.test(process.env.npm_lifecycle_event)) process.exit(1);
