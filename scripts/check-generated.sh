#!/bin/sh
# Fails when the generated handlers do not match api/openapi.yaml. It generates
# into a scratch folder, so it needs no git and leaves the work tree alone.
set -eu
cd "$(dirname "$0")/.."

root=$PWD
generated=pkg/internal/httpapi/oapi/api.gen.go
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

mkdir -p "$scratch/$(dirname "$generated")"
cp -R api go.mod go.sum "$scratch"
(cd "$scratch" && "$root/bin/oapi-codegen" -config api/codegen.yaml api/openapi.yaml)

if ! diff -u "$generated" "$scratch/$generated"; then
	echo "$generated is stale: run 'make generate' and commit the result." >&2
	exit 1
fi
