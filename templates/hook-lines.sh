gitsw_hook="${GIT_DIR:-.git}/gitsw/hooks/@HOOK@"
[ -f "$gitsw_hook" ] || gitsw_hook="$(git rev-parse --git-common-dir)/gitsw/hooks/@HOOK@" || :
[ ! -f "$gitsw_hook" ] || (set +eu; [ -z "$ZSH_VERSION" ] || emulate sh; . "$gitsw_hook") </dev/null || :
[ -z "${GITSW_PROBE-}" ] || exit 0
export GITSW_RAN="@HOOK@ $* $PWD"
