#!/usr/bin/env bash
# Installs HEAD from a git URL and from its packages, removes the sources, and runs an OpenCL job with each binary.
set -euo pipefail
source scripts/packages.sh
need_opencl git=git

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
checkout=factorset-install-check-$$
git clone --quiet . "$work/$checkout"
cd "$work"
# What is checked is that the sources are complete, which needs no optimisation.
export CARGO_TARGET_DIR=$work/target CARGO_PROFILE_DEV_OPT_LEVEL=0

cargo install --quiet --debug --locked --git "file://$work/$checkout" --root from-git factorset

(cd "$checkout" && cargo package --quiet --workspace --exclude factorset-tests --exclude factorset-fuzz --locked --no-verify)
mkdir packages
for package in target/package/*.crate; do
    tar -xzf "$package" -C packages
done
rm -rf "$checkout"
# The packages depend on each other by version, as they would in a registry.
patches=()
for name in factorset-core factorset-kernels factorset-opencl; do
    patches+=(--config "patch.crates-io.$name.path='$(echo "$work/packages/$name"-[0-9]*)'")
done
cargo install --quiet --debug "${patches[@]}" --path packages/factorset-[0-9]* --root from-packages
# Cargo keeps a copy of a git source, under the last part of its URL.
rm -rf packages target "${CARGO_HOME:-$HOME/.cargo}"/git/{db,checkouts}/"$checkout"-*

for root in from-git from-packages; do
    [[ $("$root/bin/factorset" count 50 1..5 --where 'len >= 10' --backend opencl --stats 2>stats) == 3765 ]]
    grep -q '"backend": "opencl"' stats
    echo "$root: the installed binary ran an OpenCL job"
done
