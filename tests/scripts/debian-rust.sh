# Gives `unpack_debian_rustc`, for the scripts that build for a target which rustup has not installed.
# shellcheck shell=bash

# Unpacks Debian 12's cross-capable rustc into the folder $1, with any further packages that are
# named, and makes $1/rustc run it. It uses package lists of its own, so the system's stay as they are.
unpack_debian_rustc() {
    local -r sysroot=$1 work=$1/apt
    shift
    local -a apt=(-qq -o "Dir::State::lists=$work/lists" -o "Dir::Cache=$work/cache" -o APT::Sandbox::User=root
        -o APT::Architectures::=amd64 -o APT::Architectures::=arm64)
    local library llvm
    # Prints the dependency of package $1 that is $2 and a version.
    dependency() { apt-cache "${apt[@]}" show --no-all-versions "$1" | grep -o "${2}[0-9][0-9.]*" | sed -n 1p; }
    mkdir -p "$work/lists/partial" "$work/cache/archives/partial" "$work/debs" "$sysroot"
    apt-get "${apt[@]}" update
    library=$(dependency libstd-rust-web-dev libstd-rust-web-)
    llvm=$(dependency "$library" libllvm)
    (cd "$work/debs" && apt-get "${apt[@]}" download rustc-web "$llvm" libz3-4 libedit2 \
        {libstd-rust-web-dev,"$library"}:{amd64,arm64} "$@")
    for deb in "$work"/debs/*.deb; do dpkg -x "$deb" "$sysroot"; done
    rm -r "$work"
    cat >"$sysroot/rustc" <<WRAPPER
#!/bin/sh
LD_LIBRARY_PATH="$sysroot/usr/lib/x86_64-linux-gnu:$sysroot/usr/lib" exec "$sysroot/usr/bin/rustc" --sysroot "$sysroot/usr" "\$@"
WRAPPER
    chmod +x "$sysroot/rustc"
}
