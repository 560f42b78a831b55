//! `man`: the manual page, from the tables of commands and options.

use clap_mangen::roff::{Roff, bold, roman};

use super::{help, output};
use crate::config::{Command, Group, Opt};
use crate::error::Result;

const EXIT_STATUS: [(&str, &str); 6] = [
    ("0", "Success, including an orderly stop by a signal"),
    ("1", "Bundles are not as planned, or the stop timed out"),
    ("2", "Bad usage or input"),
    ("3", "Something could not be fetched"),
    ("4", "The JVM or the framework could not start, or the working directory is in use"),
    ("5", "No instance is running"),
];

const ENVIRONMENT: [(&str, &str); 4] = [
    ("JAVA_HOME", "The Java to load, unless --java-home names one"),
    ("JDK_JAVA_OPTIONS", "JVM options, ahead of --vm-options"),
    ("OSGI_HOST_CACHE", "The cache of downloads and packed applications; else ~/.cache/osgi-host"),
    ("NO_COLOR", "Switches colour off"),
];

pub(super) fn run() -> Result<()> {
    let mut page = Roff::new();
    page.control("TH", ["OSGI-HOST", "1", "\"\"", super::VERSION.trim_end()]);
    page.control("SH", ["NAME"])
        .text([roman(concat!("osgi-host - ", env!("CARGO_PKG_DESCRIPTION")))]);
    page.control("SH", ["SYNOPSIS"]).text([bold("osgi-host "), roman(help::SYNOPSIS)]);
    page.control("SH", ["DESCRIPTION"]).text([roman(help::DESCRIPTION.trim_end())]);

    page.control("SH", ["COMMANDS"]);
    for command in Command::ALL.iter().map(|command| command.definition()) {
        item(&mut page, format!("{} {}", command.name, command.operands).trim_end(), command.help);
    }
    page.control("SH", ["OPTIONS"]).text([roman(help::SYNTAX.trim_end())]);
    for group in Group::ALL {
        page.control("SS", [group.title()]);
        let options = Opt::ALL.iter().map(|option| option.definition());
        for option in options.filter(|option| option.group == *group) {
            item(&mut page, &option.usage(), &help::with_aliases(option));
        }
    }
    for (title, items) in [("EXIT STATUS", &EXIT_STATUS[..]), ("ENVIRONMENT", &ENVIRONMENT)] {
        page.control("SH", [title]);
        items.iter().for_each(|(term, meaning)| item(&mut page, term, meaning));
    }
    output::print(&page.render())
}

fn item(page: &mut Roff, term: &str, meaning: &str) {
    page.control("TP", []).text([bold(term)]).text([roman(meaning)]);
}
