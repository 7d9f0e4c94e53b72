#!/bin/sh
# msql-gateway for @TARGET@: this script, then its files in gzip.
# Variables begin with msql_ or stay in subshells, so as to leave the
# environment as it came: the configuration can read any part of it.
set -u
msql_path=${PATH-}
PATH=${PATH:+$PATH:}/usr/bin:/bin

fail() {
  printf 'error: %s\n  hint: %s\n' "$1" "$2" >&2
  exit 1
}

[ -f "$0" ] && [ -r "$0" ] ||
  fail "msql-gateway cannot read its own file" "run it by its path, with mode 755"
[ $(($(wc -c <"$0"))) -eq "@TOTAL_BYTES@" ] ||
  fail "$0 is cut or altered: it should have @TOTAL_BYTES@ bytes" "copy it again"

# Name, size, and the offset and size of its gzip.
msql_files='@FILES@'
msql_elsewhere="set MSQL_UNPACK_DIR to another folder"

# Prints why another user could swap what is under the real path $1, if so.
exposure() (
  folder=$1
  while :; do
    # shellcheck disable=SC2046
    set -f -- $(ls -ldn "$folder")
    case $3:$1 in
      0:d????-??-* | 0:d????????[tT]*) ;;
      "$msql_user":d????-??-* | "$msql_user":d????????[tT]*) ;;
      *) printf 'other users can write to %s' "$folder" && exit ;;
    esac
    [ "$folder" != / ] || exit 0
    folder=$(dirname "$folder")
  done
)

# Prints the real path of the folder $1, which is made if its parent is there.
writable() (
  [ -d "$1" ] || mkdir -m 700 -- "$1" || [ -d "$1" ] || exit
  CDPATH='' cd -P -- "$1" && [ -w . ] && pwd -P
) 2>/dev/null

choose_base() (
  given=${CACHE_DIRECTORY-}
  given=${MSQL_UNPACK_DIR:-${given%%:*}}
  if [ -n "$given" ]; then
    base=$(writable "$given") || fail "cannot write to $given" "$msql_elsewhere"
    why=$(exposure "$base")
    [ -z "$why" ] || fail "cannot unpack safely: $why" "$msql_elsewhere"
    printf %s "$base" && exit
  fi
  # Under sudo, HOME can be another user's, where nothing must be made.
  cache=
  if [ -d "${HOME-}" ] && [ -z "$(exposure "$(writable "$HOME" || echo /)")" ]; then
    cache=$HOME/.cache
  fi
  for base in "${XDG_CACHE_HOME-}" "$cache" "${TMPDIR-}" /var/tmp /tmp; do
    if base=$(writable "$base") && [ -z "$(exposure "$base")" ]; then
      printf %s "$base" && exit
    fi
  done
  fail "there is no folder to unpack into" "$msql_elsewhere"
)

make_private() (
  folder=$1
  why=$(mkdir -m 700 "$folder" 2>&1) || [ -e "$folder" ] || [ -h "$folder" ] ||
    fail "cannot unpack: $why" "$msql_elsewhere"
  # shellcheck disable=SC2046
  set -f -- $(ls -ldn "$folder")
  case $3:$1 in
    "$msql_user":drwx--[-S]---*) ;;
    *) fail "$folder is not a folder of user $msql_user with mode 700" \
      "remove it, or $msql_elsewhere" ;;
  esac
)

require_exec() {
  [ -x "$1" ] ||
    fail "programs cannot run from $msql_home: it is mounted noexec" "$msql_elsewhere"
}

# A file gets its name only once it is whole and on the disk.
unpack() (
  name=$1 offset=$2 length=$3
  part=$msql_build/$name.$$.part
  packed() { tail -c "+$((@LAUNCHER_BYTES@ + offset + 1))" <"$0" | head -c "$length"; }
  trap 'rm -f "$part"' EXIT
  trap 'exit 1' HUP INT TERM
  umask 077
  if ! why=$({ true >"$part" && chmod 700 "$part"; } 2>&1); then
    fail "cannot unpack: $why" "make room, or $msql_elsewhere"
  fi
  require_exec "$part"
  if ! why=$({ packed 2>/dev/null | gzip -dc >"$part" && sync "$part"; } 2>&1); then
    packed 2>/dev/null | gzip -t 2>/dev/null || fail "$0 is damaged" "copy it again"
    fail "cannot unpack into $msql_home: ${why##*: }" \
      "it needs 100 MB; make room, or $msql_elsewhere"
  fi
  if [ "$name" = msql-gateway ] && ! "$part" --version >/dev/null 2>&1; then
    fail "$0 does not run on this $(uname -sm) system" \
      "it is built for @TARGET@, and needs glibc 2.27 or later and libgcc_s"
  fi
  mv -f "$part" "$msql_build/$name"
) </dev/null

# A running gateway holds a shared lock on its build.
clear_unused() (
  rm -f "$msql_build"/*.part
  for other in "$msql_home"/*; do
    [ "$other" = "$msql_build" ] || [ ! -d "$other" ] ||
      flock -n "$other" rm -rf "$other"
  done
)

for msql_tool in chmod dirname gzip head id ls mkdir mv rm sync tail; do
  command -v "$msql_tool" >/dev/null ||
    fail "msql-gateway needs the program $msql_tool" "install it"
done
msql_user=$(id -u)
msql_home=$(choose_base) || exit
msql_home=${msql_home%/}/msql-gateway-$msql_user
msql_build=$msql_home/@BUILD@
make_private "$msql_home" || exit

# Starts take turns. Without flock they are still safe, but clear nothing.
exec 8<"$msql_home"
flock 8 2>/dev/null && clear_unused
make_private "$msql_build" || exit
exec 9<"$msql_build"
flock -s 9 2>/dev/null
printf '%s\n' "$msql_files" | (
  while read -r name size offset length; do
    file=$msql_build/$name
    [ -f "$file" ] && [ $(($(wc -c <"$file"))) -eq "$size" ] ||
      unpack "$name" "$offset" "$length" || exit
  done
) || exit
require_exec "$msql_build/msql-gateway"

export DENO_DIR="$msql_build/deno" DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1
# With a threshold that does not adapt, glibc gives freed buffers back at once.
export MALLOC_MMAP_THRESHOLD_="${MALLOC_MMAP_THRESHOLD_:-131072}"
# The run that fills Deno's cache keeps 20 MB more, so it is not the real one.
[ -d "$DENO_DIR" ] ||
  "$msql_build/msql-gateway" run @FLAGS@ "$msql_build/main.js" --help </dev/null >/dev/null 2>&1
exec 8<&-
PATH=$msql_path
exec "$msql_build/msql-gateway" run @FLAGS@ "$msql_build/main.js" "$@"
