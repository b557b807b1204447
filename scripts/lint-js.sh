#!/usr/bin/env bash
# scripts/lint-js.sh [--write]
# Biome and TypeScript's checker, on the viewer. --write fixes what Biome can. Only this needs Node.js.
set -euo pipefail
cd "$(dirname "$0")/.."
biome=2.6.11
typescript=5.9.3
tools=$PWD/build/lint-js-$biome-$typescript

if [[ ! -e $tools/installed ]]; then
	mkdir -p "$tools"
	npm install --prefix "$tools" --silent --no-audit --no-fund --ignore-scripts --save-exact \
		"@biomejs/biome@$biome" "typescript@$typescript"
	touch "$tools/installed"
fi

cd internal/viewer/view/web
"$tools/node_modules/.bin/biome" check --error-on-warnings "$@" .
"$tools/node_modules/.bin/tsc" --checkJs --project tsconfig.json
