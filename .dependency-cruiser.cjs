// The import rules of docs/architecture.md.
const layers = [
  'model',
  'wording',
  'graph',
  'tasks',
  'stats',
  'data',
  'tensor',
  'simulation',
  'cohort',
  'estimators',
  'figures',
  'questions',
  'store',
  'presentation',
  'study',
];
const folders = (names) => `^src/(${names.join('|')})/`;
const rule = (name, from, to) => ({ name, severity: 'error', from, to });
const hosts = ['cli', 'server', 'extension', 'helper'];
/** A task's data may hold matrices, so its codec must know the class. */
const matrix = '^src/stats/matrix\\.ts$';
const ofKind = '^src/questions/(?!common/)[^/]+/';
/** What runs in a browser too. */
const viewing = [
  '^src/presentation/',
  '^src/questions/(views|[^/]+/(view|wording|labels|check-result|[^/]*table|[^/]*plots))\\.ts$',
];
const running = { dependencyTypesNot: ['type-only'] };

module.exports = {
  forbidden: [
    ...layers.map((layer, index) =>
      rule(
        `${layer}-imports-only-lower-layers`,
        { path: folders([layer]) },
        {
          path: '^(src|language|webview)/',
          pathNot: [folders(layers.slice(0, index + 1)), ...(layer === 'tasks' ? [matrix] : [])],
        },
      ),
    ),
    rule(
      'language-uses-the-lowest-layers-and-descriptors',
      { path: '^language/' },
      {
        path: '^(src|webview)/',
        pathNot: [
          folders(['model', 'wording', 'graph', 'simulation']),
          '^src/stats/seeds\\.ts$',
          '^src/estimators/(registry|descriptor|fitting)\\.ts$',
        ],
      },
    ),
    rule(
      'only-the-lists-name-a-kind',
      { path: '^(src|language|webview)/', pathNot: [ofKind, '^src/questions/(kinds|views|results)\\.ts$'] },
      { path: ofKind },
    ),
    rule(
      'views-run-in-a-browser',
      { path: ['^webview/', ...viewing] },
      {
        ...running,
        path: '^(src|language)/',
        pathNot: [
          folders(['model', 'wording', 'figures', 'protocol']),
          '^src/(graph/view|tasks/progress-wording)\\.ts$',
          ...viewing,
        ],
      },
    ),
    rule('protocol-is-plain-types', { path: '^src/protocol/' }, running),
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
    rule('no-cycles', {}, { circular: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};
