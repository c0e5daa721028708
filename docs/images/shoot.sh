#!/usr/bin/env bash
# Takes the pictures of the editor: `barline open` on a virtual screen, playing "Feelings"
# by Sectoid (MIT licence) from Debian's fretsonfire-songs-sectoid. `cargo xtask screenshots`
# installs what it needs and runs it.
set -euo pipefail

barline=${BARLINE:-barline}
out=${1:-$(dirname "$0")}
song="/usr/share/games/fretsonfire/data/songs/sectoid/Feelings"
# The window is 1040 by 640 points, at one and a half pixels a point.
dpi=144

work=$(mktemp -d)
trap 'kill $(jobs -rp | tac); wait; rm -rf "$work"' EXIT

ffmpeg -nostdin -loglevel error -i "$song/song.ogg" -i "$song/guitar.ogg" \
    -filter_complex "amix=weights=1 0.4:normalize=0" "$work/Feelings.flac"

mkfifo "$work/display"
Xvfb -displayfd 3 -screen 0 $((1040 * dpi / 96))x$((640 * dpi / 96))x24 -nolisten tcp \
    3>"$work/display" 2>/dev/null &
read -r number <"$work/display"
echo "Xft.dpi: $dpi" >"$work/resources"
export DISPLAY=:$number XENVIRONMENT=$work/resources
unset WAYLAND_DISPLAY

point() { xdotool mousemove $(($1 * dpi / 96)) $(($2 * dpi / 96)) sleep 0.3; }
click() { point "$1" "$2" && xdotool click 1 sleep 0.5; }
keys() { for key; do xdotool key "$key" sleep 0.3; done; }
twice() { point "$1" "$2" && xdotool click --repeat 2 --delay 120 1 sleep 0.6; }
mark() { twice "$1" 124 && keys Escape m && click 120 586 && xdotool type "$2" && keys Return; }
shoot() { point 700 24 && import -window root -strip "$out/$1.png"; }

# Waits until the screen shows something, and has stood still for two seconds.
settle() {
    local seen= before=none colours=0
    until [[ $seen == "$before" ]] && ((colours > 16)); do
        sleep 2
        before=$seen
        read -r colours seen < <(import -window root -format '%k %#\n' info:)
    done
}

# With an empty configuration ALSA has no device, so nothing sounds.
ALSA_CONFIG_PATH=/dev/null "$barline" open "$work/Feelings.flac" &
settle

# Two markers, a closer look, and one bar made the user's own.
mark 182 "Verse"
mark 246 "Chorus"
click 165 124
keys plus plus plus
twice 610 124
keys b Escape
click 400 124
shoot map

# On from there, with the source set to Listen, until the trace has something to show.
click 150 24
click 52 586
keys space
sleep 31
shoot live
