#!/bin/sh
# Installs code-server into e2e/tools. Its own install script refuses to run under an npm on
# Node 20, so package.json denies it and the VS Code inside is installed here instead.
set -eu
cd "$(dirname "$0")/tools"
npm ci --no-audit --no-fund
PATH="$PWD/node_modules/node/bin:$PATH"
cd node_modules/code-server/lib/vscode
# `npm ci` rejects the shrinkwrap file that ships in this folder.
npm install --omit=dev --ignore-scripts --no-audit --no-fund
