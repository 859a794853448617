# shellcheck shell=bash
# What the scripts share: building Fanlight, and running it headless in a folder of its own.

PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
cargo build --locked --release
output=$(realpath "${CARGO_TARGET_DIR:-target}")
PATH=$output/release:$PATH

# Runs a command until it succeeds, for 20 seconds at most.
await() {
    for _ in {1..200}; do
        "$@" >/dev/null 2>&1 && return
        sleep 0.1
    done
    echo "$0: gave up waiting for: $*" >&2
    return 1
}

is_showing() {
    fanlight dump windows | grep -F "$1" | grep -qvF '(hidden'
}

is_still() {
    fanlight screencap "$XDG_RUNTIME_DIR/before.png" && sleep 0.3 && fanlight screencap "$1"
    cmp "$XDG_RUNTIME_DIR/before.png" "$1"
}

# Apps draw a moment after they have acted, so this waits for the picture to stop changing.
photograph() {
    await is_still "$1"
}

start_headless() {
    XDG_RUNTIME_DIR=$(mktemp --directory)
    export XDG_RUNTIME_DIR WAYLAND_DISPLAY=demo LC_ALL=C.UTF-8 XDG_DATA_HOME=$XDG_RUNTIME_DIR

    mkdir "$XDG_DATA_HOME/applications"
    printf '%s\n' '[Desktop Entry]' Type=Application Name=Terminal Icon=foot "Path=$XDG_RUNTIME_DIR" \
        'Exec=env "PS1=> " foot --log-level=none --font=monospace:size=13 --title=Terminal sh' \
        >"$XDG_DATA_HOME/applications/foot.desktop"

    fanlight --backend headless --output "$1" --config /dev/null --socket demo 2>"$output/demo.log" &
    compositor=$!
    trap 'kill "$compositor" 2>/dev/null; wait; rm -rf "$XDG_RUNTIME_DIR"' EXIT
    await is_showing title=Launcher
}
