#!/bin/sh
# Installs two versions of code-server. Its own install script refuses to run under some versions of npm, so each
# package.json denies it and the VS Code inside is installed here instead.
set -eu
cd "$(dirname "$0")"
for tools in tools tools/oldest; do
  (
    cd "$tools"
    npm ci --no-audit --no-fund
    # npm itself needs a later Node than the oldest has.
    [ "$tools" = tools/oldest ] || PATH="$PWD/node_modules/node/bin:$PATH"
    cd node_modules/code-server/lib/vscode
    # `npm ci` rejects the shrinkwrap file that ships in this folder, and the oldest's peers disagree.
    npm install --legacy-peer-deps --omit=dev --ignore-scripts --no-audit --no-fund
    # Its extension host hangs without these two addons.
    [ "$tools" = tools ] || JOBS=2 npm rebuild @vscode/spdlog native-watchdog
  )
done
