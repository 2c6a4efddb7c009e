import { build, install } from './set-up.js';

if (process.argv.includes('--install')) install();
build();
