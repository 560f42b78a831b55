//! `completions`: a shell's completion script, from the option table.

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ValueEnum, ValueHint};
use clap_complete::Shell;

use super::output;
use crate::config::{Command, Group, Invocation, Kind, Opt, OptionDefinition};
use crate::error::{Error, Result};

const PROGRAM: &str = "osgi-host";

pub(super) fn run(invocation: &Invocation) -> Result<()> {
    let name = invocation.specs.first().map(|shell| shell.text.as_str());
    let Some(shell) = name.and_then(|name| Shell::from_str(name, true).ok()) else {
        let message = name.map_or("`completions` needs the name of a shell".to_owned(), |name| {
            format!("there are no completions for `{name}`")
        });
        return Err(Error::input(message).hint(format!("the shells are {}", shells().join(", "))));
    };
    output::print(&match shell {
        // Given a hyphen in the program's name, clap's script finds no command's options.
        Shell::Bash => script(shell, "osgi_host").replace(" osgi_host\n", &format!(" {PROGRAM}\n")),
        _ => script(shell, PROGRAM),
    })
}

fn script(shell: Shell, program: &str) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command_line(), program, &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

fn shells() -> Vec<String> {
    Shell::value_variants().iter().map(Shell::to_string).collect()
}

/// Only a description: clap could not parse Pax Runner's spellings.
fn command_line() -> clap::Command {
    let subcommand = |command: &Command| {
        let definition = command.definition();
        with_options(definition.name, *command).about(definition.help).args(operands(*command))
    };
    with_options(PROGRAM, Command::Run).subcommands(Command::ALL.iter().map(subcommand))
}

fn with_options(name: &'static str, command: Command) -> clap::Command {
    let options = Opt::ALL.iter().map(|option| option.definition());
    let options = options.filter(|option| option.commands.contains(&command));
    clap::Command::new(name)
        .disable_help_flag(true)
        .disable_help_subcommand(true)
        .args(options.filter(|option| option.group != Group::Inapplicable).map(argument))
}

fn operands(command: Command) -> Option<Arg> {
    let operand = Arg::new("operand");
    let commands = Command::ALL.iter().map(|command| command.name());
    match command {
        Command::Completions => Some(operand.value_parser(PossibleValuesParser::new(shells()))),
        Command::State => {
            Some(operand.value_parser(PossibleValuesParser::new(["restore", "drop"])))
        }
        Command::Help => Some(operand.value_parser(PossibleValuesParser::new(commands))),
        _ if command.takes_specs() => Some(operand.num_args(0..).value_hint(ValueHint::AnyPath)),
        _ => None,
    }
}

fn argument(option: &OptionDefinition) -> Arg {
    let argument =
        Arg::new(option.name).long(option.long_name()).short(option.short).help(option.help);
    let Some(value_name) = option.kind.value_name() else {
        return argument.action(ArgAction::SetTrue);
    };
    let action = if option.repeatable { ArgAction::Append } else { ArgAction::Set };
    let argument = argument.value_name(value_name).action(action);
    match option.kind {
        Kind::Choice(words) => argument.value_parser(PossibleValuesParser::new(words)),
        Kind::OptionalPath(_) => {
            argument.num_args(0..=1).require_equals(true).value_hint(ValueHint::DirPath)
        }
        Kind::Path("DIR") => argument.value_hint(ValueHint::DirPath),
        Kind::Path(_) | Kind::Location => argument.value_hint(ValueHint::FilePath),
        _ => argument.value_hint(ValueHint::Other),
    }
}
