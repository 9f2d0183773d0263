# Commands and flags come from the program's own help.
# shellcheck shell=bash
_notecue() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} choices=
  if ((COMP_CWORD == 1)); then
    choices="--help --version $("$1" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')"
  elif [[ $word == -* ]]; then
    choices=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(-.,\)\?\(--[a-z-]*\).*/\2/p')
  elif [[ $before == ctl ]]; then
    choices="fire scene mute unmute reset reload status sensitivity learn"
  elif [[ $before == --method || $before == -m ]]; then
    choices=$("$1" identify --help | sed -n '/^Methods:/,/^Examples:/s/^  \([a-z-]*\) .*/\1/p')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _notecue notecue
