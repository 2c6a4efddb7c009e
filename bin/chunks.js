// Loads the files of the bundled command, each from the bytecode that its first run has kept beside it. Parsing and
// compiling them would be a quarter of a short command's time. Node has such a cache of its own only from version 22.
const { accessSync, constants, mkdirSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { join } = require('node:path');
const { Script } = require('node:vm');

const FOLDER = join(__dirname, '..', 'dist', 'command');
/** Bytecode fits one engine with one set of flags. The engine checks that too, and compiles afresh if it does not. */
const KEPT = join(FOLDER, 'bytecode', [process.version, process.arch, ...engineFlags()].join('').replace(/\W/g, ''));

const requirePackage = createRequire(join(FOLDER, 'main.cjs'));
const modules = new Map();

function engineFlags() {
  const flags = [...(process.env.NODE_OPTIONS ?? '').split(' '), ...process.execArgv];
  return flags.filter((flag) => /^--[\w-]{1,30}(=\d+)?$/.test(flag)).slice(0, 4);
}

/** `name` is that of a file in FOLDER. Returns its exports. */
function load(name) {
  if (modules.has(name)) return modules.get(name).exports;
  const [module, filename] = [{ exports: {} }, join(FOLDER, name)];
  modules.set(name, module);
  // The bundler has made each file one function, in ASCII.
  const source = readFileSync(filename, 'latin1');
  const cachedData = attempt(() => readFileSync(join(KEPT, name)));
  const isToBeKept = !cachedData && attempt(mayKeep);
  // Of a package, only what runs while it loads is kept: most of the rest is never called.
  const compile = () => new Script(source, { filename, cachedData });
  const script = isToBeKept && name.startsWith('pure-') ? withEveryFunction(compile) : compile();

  const requireAny = (id) => (id.startsWith('./') ? load(id.slice(2)) : requirePackage(id));
  script.runInThisContext()(module.exports, Object.assign(requireAny, requirePackage), module, filename, FOLDER);
  if (isToBeKept) attempt(() => keep(name, script));
  return module.exports;
}

function mayKeep() {
  mkdirSync(KEPT, { recursive: true });
  accessSync(KEPT, constants.W_OK);
  return true;
}

function withEveryFunction(compile) {
  const { setFlagsFromString } = require('node:v8');
  setFlagsFromString('--no-lazy');
  const script = compile();
  setFlagsFromString('--lazy');
  return script;
}

/** The engine trusts what it is given, so the file must never be seen half written. */
function keep(name, script) {
  const draft = join(KEPT, `${name}.${process.pid}`);
  writeFileSync(draft, script.createCachedData(), { flush: true });
  renameSync(draft, join(KEPT, name));
}

/** Without the bytecode, as in a read-only installation, the command only starts more slowly. */
function attempt(work) {
  try {
    return work();
  } catch {
    return undefined;
  }
}

module.exports = { load };
