import '../bin/check-node.js';
import { build, install, SERVER } from './set-up.js';

install();
build(SERVER);
// npm runs scripts in the package's folder, but the user names files from where they stand.
process.chdir(process.env.INIT_CWD ?? '.');
process.argv.splice(2, 0, 'serve');
await import('../bin/navhealth.js');
