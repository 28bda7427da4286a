#!/usr/bin/env node
const { existsSync } = require('node:fs');
const { join } = require('node:path');

const main = join(__dirname, '..', 'dist', 'client', 'main.js');
if (existsSync(main)) {
  require(main).main(process.argv);
} else {
  console.error('Tidemark is not built. Run `npm run build` in its folder.');
  process.exitCode = 1;
}
