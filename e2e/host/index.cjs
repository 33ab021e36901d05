// VS Code calls `run` inside its extension host, on the desktop and under code-server alike.
const Mocha = require('mocha');

exports.run = () =>
  new Promise((resolve, reject) => {
    const mocha = new Mocha({ ui: 'bdd', timeout: 60_000, color: false }).addFile(require.resolve('./suite.cjs'));
    mocha.run((failures) => (failures > 0 ? reject(new Error(`${failures} tests failed.`)) : resolve()));
  });
