// An ESLint rule: neither files nor folders may import each other in a circle. Imports of types count too.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import typescript from 'typescript';

const SOURCE = /(?<!\.test|\.testkit)\.tsx?$/;
/** An entry file only assembles the folders below it, so its imports do not count as its folder's. */
const ENTRY = /(^|[\\/])(index|public|main|[\w-]+\.module)\.tsx?$/;

function resolveImport(from, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  const stem = join(dirname(from), specifier.replace(/\.js$/, ''));
  return [`${stem}.ts`, `${stem}.tsx`].find(existsSync);
}

function readGraphs(roots) {
  const [files, folders] = [new Map(), new Map()];
  const link = (graph, from, to) => graph.set(from, (graph.get(from) ?? new Set()).add(to));
  const paths = roots.flatMap((root) => readdirSync(root, { recursive: true }).map((name) => join(root, name)));
  for (const path of paths.filter((each) => SOURCE.test(each))) {
    const { importedFiles } = typescript.preProcessFile(readFileSync(path, 'utf8'));
    for (const target of importedFiles.flatMap(({ fileName }) => resolveImport(path, fileName) ?? [])) {
      link(files, path, target);
      if (!ENTRY.test(path)) link(folders, dirname(path), dirname(target));
    }
  }
  return { files, folders };
}

/** A chain of imports from `start` to `end`, if there is one. */
function chain(graph, start, end) {
  const chains = new Map([[start, [start]]]);
  for (const [node, steps] of chains) {
    if (node === end) return steps;
    for (const next of graph.get(node) ?? []) if (!chains.has(next)) chains.set(next, [...steps, next]);
  }
  return undefined;
}

/** `roots` are the folders that hold the source. They are read once for each run of the linter. */
export function noImportCycles(roots) {
  let graphs;
  return {
    create({ filename, cwd, report }) {
      const { files, folders } = (graphs ??= readGraphs(roots));
      const check = ({ source }) => {
        const target = typeof source?.value === 'string' && resolveImport(filename, source.value);
        if (!target) return;
        const leavesFolder = dirname(target) !== dirname(filename) && !ENTRY.test(filename);
        const back =
          chain(files, target, filename) ?? (leavesFolder && chain(folders, dirname(target), dirname(filename)));
        if (!back) return;
        const names = back.map((path) => relative(cwd, path));
        report({ node: source, message: `This import closes a cycle: ${[names.at(-1), ...names].join(' → ')}.` });
      };
      return {
        ImportDeclaration: check,
        ImportExpression: check,
        ExportAllDeclaration: check,
        ExportNamedDeclaration: check,
      };
    },
  };
}
