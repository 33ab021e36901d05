// The import rules of docs/architecture.md.
const layers = ['model', 'graph', 'stats', 'data', 'tensor', 'estimators', 'study', 'figures'];
const folders = (names) => `^src/(${names.join('|')})/`;
const rule = (name, from, to) => ({ name, severity: 'error', from, to });
const hosts = ['cli', 'server', 'extension'];

module.exports = {
  forbidden: [
    ...layers.map((layer, index) =>
      rule(
        `${layer}-imports-only-lower-layers`,
        { path: folders([layer]) },
        { path: '^(src|language|webview)/', pathNot: folders(layers.slice(0, index + 1)) },
      ),
    ),
    rule(
      'language-uses-model-graph-and-descriptors',
      { path: '^language/' },
      {
        path: '^(src|webview)/',
        pathNot: [folders(['model', 'graph']), '^src/estimators/(registry|descriptor|fitting)\\.ts$'],
      },
    ),
    rule(
      'webview-uses-model-figures-and-messages',
      { path: '^webview/' },
      { path: '^(src|language)/', pathNot: [folders(['model', 'figures']), '^src/protocol/'] },
    ),
    rule('protocol-is-plain-types', { path: '^src/protocol/' }, { pathNot: folders(['model', 'protocol']) }),
    ...hosts.map((host) =>
      rule(
        `${host}-imports-no-other-host`,
        { path: folders([host]) },
        { path: folders(hosts.filter((other) => other !== host)) },
      ),
    ),
    rule('only-extension-imports-vscode', { pathNot: '^src/extension/' }, { path: '^vscode$|@types/vscode/' }),
    rule(
      'only-language-and-server-know-langium',
      { pathNot: '^(language|src/server)/' },
      { path: '(^|/)langium(/|$)' },
    ),
    rule(
      'only-tensor-and-estimators-use-tensorflow',
      { pathNot: folders(['tensor', 'estimators']) },
      { path: '@tensorflow/' },
    ),
    rule('toolkit-stays-behind-one-module', { pathNot: '^webview/toolkit\\.ts$' }, { path: 'webview-ui-toolkit' }),
    rule('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only', 'dynamic-import'] } }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};
