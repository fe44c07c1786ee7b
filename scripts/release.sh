#!/bin/sh
# Builds the release archives into dist/. Usage: scripts/release.sh [VERSION]
set -eu
cd "$(dirname "$0")/.."
version=${1:-$(git describe --tags --always --dirty)}
export CGO_ENABLED=0

# The binary holds these modules, so each archive carries their licences.
licences() {
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' . | sort -u |
		while read -r module folder; do
			printf '\n===== %s\n\n' "$module"
			find "$folder" -maxdepth 1 \( -iname 'licen[cs]e*' -o -iname 'notice*' \) -exec cat {} +
		done
	printf '\n===== Go\n\n'
	cat "$(go env GOROOT)/LICENSE"
}

for GOOS in linux darwin windows; do
	for GOARCH in amd64 arm64; do
		export GOOS GOARCH
		name=ibp-$version-$GOOS-$GOARCH
		rm -rf "dist/$name" "dist/$name.zip"
		mkdir -p "dist/$name"
		go build -trimpath -ldflags "-s -w -X ibp/internal/cli.version=$version" -o "dist/$name/" .
		git ls-files README.md LICENSE CITATION.cff grammar.ebnf docs editors examples | grep -v '\.go$' |
			tar -cf - -T - | tar -xf - -C "dist/$name"
		licences >"dist/$name/THIRD-PARTY-LICENSES"
		if [ "$GOOS" = windows ]; then
			(cd dist && zip -qr "$name.zip" "$name")
		else
			tar -czf "dist/$name.tar.gz" -C dist "$name"
		fi
		rm -r "dist/$name"
	done
done

cd dist
if command -v sha256sum >/dev/null; then sum=sha256sum; else sum='shasum -a 256'; fi
$sum "ibp-$version"-* | tee "ibp-$version.sha256"
