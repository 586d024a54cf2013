//! What the program says of itself.

use crate::harness::*;

/// Every command at and below `command`, with its help.
fn commands(sandbox: &Sandbox, command: &str) -> Vec<(String, String)> {
    let help = sandbox.ok(&format!("{command} --help"));
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name));
    let below: Vec<_> =
        names.flat_map(|name| commands(sandbox, format!("{command} {name}").trim())).collect();
    [vec![(command.into(), help)], below].concat()
}

#[test]
fn every_command_has_an_example_a_man_page_and_completions() {
    let sandbox = Sandbox::new();
    let (commands, completions) = (commands(&sandbox, ""), sandbox.ok("completions bash"));
    assert!(commands.len() > 12);
    sandbox.ok("man pages");
    for (command, help) in commands {
        let examples =
            help.split_once("\nExample").unwrap_or_else(|| panic!("{command} has no example")).1;
        assert_mentions(examples, &[&format!("  streamcut {command}")]);
        let page = format!("streamcut {command}").trim().replace(' ', "-");
        assert_mentions(&sandbox.read(&format!("pages/{page}.1")), &[".SH SYNOPSIS"]);
        assert_mentions(&completions, &[command.rsplit(' ').next().unwrap()]);
    }
}
