# Sends `git switch <branch>` and `git checkout <branch>` through gitsw, where it is installed.
# Everything else goes to git untouched.
__gitsw_takes() {
  [ "$#" = 2 ] && [ "${GITSW-}" != 0 ] || return 1
  case $1 in switch | checkout) ;; *) return 1 ;; esac
  case $2 in -?* | '' | @ | HEAD) return 1 ;; esac
  __gitsw_wrapper="$(command git rev-parse --git-common-dir 2>/dev/null)/gitsw/hooks/pre-checkout"
  [ -f "$__gitsw_wrapper" ] && [ "$(command git rev-parse --is-inside-work-tree)" = true ] || return 1
  if [ "$2" = - ]; then
    case $(command git rev-parse --symbolic-full-name '@{-1}' 2>/dev/null) in refs/heads/*) return 0 ;; *) return 1 ;; esac
  fi
  command git show-ref --quiet --verify "refs/heads/$2" && return 0
  # A branch on exactly one remote, unless the word could also be a file or another revision.
  command git check-ref-format "refs/heads/$2" && [ "$(command git config --type=bool checkout.guess)" != false ] || return 1
  [ "$(command git for-each-ref --format=x "refs/remotes/*/$2")" = x ] || return 1
  ! command git rev-parse --quiet --verify "$2" >/dev/null && { [ "$1" = switch ] || { [ ! -e "$2" ] && [ -z "$(command git ls-files -- "$2")" ]; }; }
}

# The keyword keeps an alias named git from being expanded here.
function git {
  if __gitsw_takes "$@"; then
    sh "$__gitsw_wrapper" -- "$2"
  else
    command git "$@"
  fi
}
