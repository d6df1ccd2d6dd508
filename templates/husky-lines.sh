# Does nothing in a clone where gitsw is not installed.
gitsw_hook="$(git rev-parse --git-common-dir)/gitsw/hooks/@HOOK@"
[ ! -f "$gitsw_hook" ] || sh "$gitsw_hook" "$@" </dev/null || :
