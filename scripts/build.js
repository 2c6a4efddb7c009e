// node scripts/build.js [--install] [command] [console] [library]
import '../bin/check-node.js';
import { parseArgs } from 'node:util';
import { build, install } from './set-up.js';

const { values, positionals } = parseArgs({ options: { install: { type: 'boolean' } }, allowPositionals: true });
if (values.install) install();
build(positionals.length > 0 ? positionals : undefined);
