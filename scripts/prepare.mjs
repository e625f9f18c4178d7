// Builds the package whenever npm installs or packs it from this repository.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// pre-commit takes all that `npm pack` prints for the name of the tarball, so everything here goes to standard error.
const run = (...args) => execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2] });

// pre-commit and `npm install --global` leave out the development dependencies, which the build needs.
const INSTALL = 'ci --include=dev --global=false --location=project --ignore-scripts --no-audit --no-fund';
if (!existsSync('node_modules/esbuild')) run(process.env.npm_execpath, ...INSTALL.split(' '));
run('scripts/build.mjs');
