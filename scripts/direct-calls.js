// The bundler reaches another file's export through a getter, at every use. The store and the wire call the pure libs for
// every frame, where that takes longer than most of those calls do, and keeps the engine from inlining them. The pure libs
// import none of their users and never assign an export again, so each file can take what it needs once, as it loads.

const LOADING = /^const require_pure = require\("\.\/pure-[^"]+"\);$/m;
const USE = /\brequire_pure\.([\w$]+)/g;

/** `code` is one file of the bundle, as the bundler prints it. */
export function withDirectCalls(code) {
  if (!LOADING.test(code)) return code;
  const names = new Set(Array.from(code.matchAll(USE), ([, name]) => name));
  const taken = [...names].map((name) => `${name}: pure_${name}`).join(', ');
  return code.replace(USE, 'pure_$1').replace(LOADING, (line) => `${line} const { ${taken} } = require_pure;`);
}
