//! `docs/reference/commands.md`, from the command line's definition.

use clap::{Arg, Command};

use crate::{assert_current, table};

const PREFACE: &str = "\
# Command reference

This page is generated from `src/cli`, as are `--help` and the man pages. [The command line](../command-line.md) has the
rules that commands share, and their JSON.
";

fn describe(argument: &Arg) -> [String; 2] {
    let choices = argument.get_possible_values().into_iter().filter(|_| argument.get_action().takes_values());
    let choices = choices.map(|choice| match choice.get_help() {
        Some(help) => format!("<br>`{}`: {help}", choice.get_name()),
        None => format!("`{}`", choice.get_name()),
    });

    let default = argument.get_default_values().first().filter(|_| argument.get_action().takes_values());
    let parts = [
        argument.get_help().map(ToString::to_string).unwrap_or_default(),
        default.map(|value| format!("(default `{}`)", value.display())).unwrap_or_default(),
        Vec::from_iter(choices).join(" "),
    ];
    [format!("`{argument}`"), Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(" ")]
}

fn section(command: &Command, parent: Option<&Command>, depth: usize) -> String {
    let is_inherited = |argument: &&Arg| {
        argument.is_global_set() && parent.is_some_and(|parent| parent.get_arguments().any(|own| own == *argument))
    };

    let arguments = command.get_arguments().filter(|argument| argument.get_id() != "help" && !is_inherited(argument));
    let rows = arguments.map(describe).filter(|[_, meaning]| !meaning.is_empty());

    let about = command.get_long_about().or(command.get_about()).expect("every command says what it does");
    let usage = command.clone().render_usage().to_string();
    let synopsis = usage.lines().next().unwrap().trim_start_matches("Usage: ");

    let mut text = format!("\n{} `{synopsis}`\n\n{about}\n", "#".repeat(depth.clamp(2, 3)));
    text += &table(["Argument", "Meaning"], rows);
    text.extend(command.get_subcommands().map(|child| section(child, Some(command), depth + 1)));
    text
}

#[test]
fn the_page_is_current() {
    let mut definition = fanlight::cli::definition().disable_help_subcommand(true);
    definition.build();
    assert_current("commands.md", &(PREFACE.to_owned() + &section(&definition, None, 1)));
}
