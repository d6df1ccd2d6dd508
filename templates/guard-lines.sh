# Hook managers write over the hooks beside this one. Git runs this one first, in time to put gitsw's lines back.
gitsw_is_in() {
  [ -f "$1" ] || return 1
  while IFS= read -r gitsw_line; do
    [ "$gitsw_line" != '# >>> gitsw >>>' ] || return 0
  done <"$1"
  return 1
}
for gitsw_name in post-checkout post-merge post-rewrite; do
  if gitsw_is_in "${0%/*}/$gitsw_name" || gitsw_is_in "${0%/*}/$gitsw_name.legacy" || [ ! -w "${0%/*}" ]; then continue; fi
  gitsw_hook="$(git rev-parse --git-common-dir)/gitsw/hooks/post-index-change" || :
  [ ! -f "$gitsw_hook" ] || sh "$gitsw_hook" </dev/null || :
  break
done
