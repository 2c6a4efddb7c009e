// Runs before anything else is loaded, on whatever Node.js it is given, so it keeps to old syntax.
const range = require('../package.json').engines.node;
const [major, minor] = process.versions.node.split('.').map(Number);
const lines = range
  .split(' || ')
  .map((text) => ({ open: text.startsWith('>='), from: text.match(/\d+/g).map(Number) }));

if (!lines.some(({ open, from }) => (major === from[0] && minor >= from[1]) || (open && major > from[0]))) {
  const wanted = lines.map(({ open, from }) => `${from[0]}.${from[1]} or ${open ? 'later' : `a later ${from[0]}`}`);
  console.error(`navhealth: This is Node.js ${process.versions.node}. Use ${wanted.join(', or ')}.`);
  // The libraries cannot load on these. On later versions they are only untested.
  if (major < 23) process.exit(1);
}
