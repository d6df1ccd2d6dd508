# Sends `git switch <branch>` and `git checkout <branch>` through gitsw, where it is installed.
# Everything else goes to git untouched.
function __gitsw_takes --argument-names verb name
    test (count $argv) = 2; and test "$GITSW" != 0; and contains -- $verb switch checkout; or return 1
    string match -qr -- '^(-.+||@|HEAD)$' $name; and return 1
    set -l common (command git rev-parse --git-common-dir 2>/dev/null)
    set -g __gitsw_wrapper "$common/gitsw/hooks/pre-checkout"
    test -f $__gitsw_wrapper; and test (command git rev-parse --is-inside-work-tree) = true; or return 1
    if test $name = -
        command git rev-parse --symbolic-full-name '@{-1}' 2>/dev/null | string match -q 'refs/heads/*'
        return
    end
    command git show-ref --quiet --verify refs/heads/$name; and return 0
    # A branch on exactly one remote, unless the word could also be a file or another revision.
    command git check-ref-format refs/heads/$name; or return 1
    contains false (command git config --type=bool checkout.guess); and return 1
    test (count (command git for-each-ref --format=x "refs/remotes/*/$name")) = 1; or return 1
    command git rev-parse --quiet --verify $name >/dev/null; and return 1
    test $verb = switch; and return 0
    not test -e $name; and test (count (command git ls-files -- $name)) = 0
end

function git
    if __gitsw_takes $argv
        sh $__gitsw_wrapper -- $argv[2]
    else
        command git $argv
    end
end

function __gitsw_candidates
    set -l before (commandline -opc)
    test $before[1] = git; and set -e before[1]
    set -e before[1]
    switch (commandline -ct)", $before "
        case '-*, stash *'
            printf '%s\n' @STASH_FLAGS@
        case '-*, deps *' '-*, install *' '-*, uninstall *' '-*, trust *'
            printf '%s\n' @SETUP_FLAGS@
        case '-*'
            printf '%s\n' @SWITCH_FLAGS@
        case '*, stash '
            printf '%s\n' @STASH_COMMANDS@
        case '*, shell-init '
            printf '%s\n' bash zsh fish
        case '* -t ' '* --track '
            command git for-each-ref --format='%(refname:lstrip=2)' refs/remotes 2>/dev/null | string match -v '*/HEAD'
        case '*'
            command git for-each-ref --format='%(refname:lstrip=2)' refs/heads 2>/dev/null
            if test (count $before) = 0
                printf '%s\n' @COMMANDS@
                command git for-each-ref --format='%(refname:lstrip=3)' refs/remotes 2>/dev/null | string match -v HEAD
            end
    end
end

complete -c gitsw -f -a '(__gitsw_candidates)'
complete -c git -f -n 'set -l words (commandline -opc); test "$words[2]" = sw' -a '(__gitsw_candidates)'
