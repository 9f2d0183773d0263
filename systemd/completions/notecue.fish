# Commands and flags come from the program's own help.
function __notecue_flags
    notecue (commandline -opc)[2] --help 2>/dev/null | sed -n 's/^  \(-.,\)\?\(--[a-z-]*\).*/\2/p'
end
function __notecue_commands
    notecue --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\)  */\1\t/p'
end
complete -c notecue -n __fish_use_subcommand -f -a '(__notecue_commands)'
complete -c notecue -n 'not __fish_use_subcommand; and string match -q -- "-*" (commandline -ct)' -f -a '(__notecue_flags)'
complete -c notecue -n '__fish_seen_subcommand_from ctl' -f -a 'fire scene mute unmute reset reload status sensitivity learn'
