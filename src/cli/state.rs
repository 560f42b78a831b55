//! `state`: list, restore and drop what is stored and retired.

use indicatif::HumanBytes;
use jiff::Timestamp;

use super::output;
use crate::config::{Invocation, Opt, closest};
use crate::error::{Error, Result};
use crate::state::{self, Inventory, Item, Owner, WorkDir};
use crate::table::Table;

/// A packed application, which is `owner`, acts only on its own state.
pub(super) fn run(invocation: &Invocation, owner: Option<&Owner>) -> Result<()> {
    let settings = &invocation.settings;
    let directory = settings.path(Opt::WorkingDirectory).unwrap_or_default();
    let has_state = |directory| Inventory::of(directory).is_ok_and(|found| !found.is_empty());
    let elsewhere = WorkDir::state_directory(&directory).filter(|_| !has_state(&directory));
    let directory = elsewhere.unwrap_or(directory);
    let operands: Vec<&str> = invocation.specs.iter().map(|spec| spec.text.as_str()).collect();
    let all_retired = settings.flag(Opt::AllRetired);
    let lock = || {
        if !WorkDir::exists(&directory) {
            return Err(Error::input(format!("there is no state in `{}`", directory.display()))
                .hint("give the same --working-directory as to `run`"));
        }
        if WorkDir::is_in_use(&directory) {
            return Err(Error::launch(format!(
                "an instance is running in `{}`",
                directory.display()
            ))
            .hint("stored data can be restored or dropped once that has stopped"));
        }
        let work_dir = WorkDir::open(&directory)?;
        owner.map_or(Ok(()), |owner| state::admit(&work_dir, Some(owner))).map(|()| work_dir)
    };
    let done = match operands.as_slice() {
        ["drop"] if !all_retired => {
            return Err(Error::input("`state drop` needs to be told what to delete")
                .hint("give ids that `state` lists, or --all-retired"));
        }
        ["drop", ids @ ..] => {
            let profile = settings.given(Opt::FrameworkProfile).map(|given| given.value.as_str());
            state::drop_items(&lock()?, ids, all_retired, profile)?
        }
        _ if all_retired => return Err(Error::input("`--all-retired` is only for `state drop`")),
        [] | ["list"] => Vec::new(),
        ["restore", words @ ..] if words.len() <= 2 => {
            vec![state::restore(&lock()?, words.first().copied(), words.get(1).copied())?]
        }
        ["restore", _, _, surplus, ..] | ["list", surplus, ..] => {
            return Err(Error::input(format!("unexpected argument `{surplus}`"))
                .hint("see `osgi-host help state`"));
        }
        [other, ..] => {
            let hint = match closest(other, ["restore", "drop"]) {
                Some(verb) => format!("did you mean `state {verb}`?"),
                None => "it takes `restore`, `drop` or nothing; --working-directory says where"
                    .to_owned(),
            };
            return Err(Error::input(format!("`state` does not know `{other}`")).hint(hint));
        }
    };
    done.iter().for_each(|deed| tracing::info!("{deed}"));
    match (settings.flag(Opt::Json), operands.first()) {
        (true, _) => output::print_json(&Inventory::of(&directory)?),
        (false, None | Some(&"list")) => output::print(&match Inventory::of(&directory)? {
            inventory if inventory.is_empty() => {
                format!("Nothing is stored in `{}`.\n", directory.display())
            }
            inventory => as_text(&inventory),
        }),
        (false, Some(_)) => Ok(()),
    }
}

fn as_text(inventory: &Inventory) -> String {
    let date = |time: Option<Timestamp>| {
        time.map_or_else(|| "-".to_owned(), |time| time.strftime("%F %R UTC").to_string())
    };
    let size = |item: &Item| HumanBytes(item.bytes).to_string();
    let mut stored = Table::new(["STORED", "WHAT", "SIZE", "CHANGED"]);
    for item in &inventory.stored {
        stored.row([item.id.clone(), item.description.clone(), size(item), date(item.modified)]);
    }
    let mut retired = Table::new(["RETIRED", "WHAT", "SIZE", "SINCE", "EXPIRES"]);
    for item in &inventory.retired {
        let expires = match (item.expires, item.pending) {
            (None, true) => "not before a launch succeeds".to_owned(),
            (None, false) => "never".to_owned(),
            (time, _) => date(time),
        };
        let (id, what) = (item.id.clone(), item.description.clone());
        retired.row([id, what, size(item), date(item.retired), expires]);
    }
    let unless_empty = |items: &[Item], table: String, what: &str| match items {
        [] => format!("Nothing is {what}.\n"),
        _ => table,
    };
    format!(
        "{}\n{}",
        unless_empty(&inventory.stored, stored.to_string(), "stored"),
        unless_empty(&inventory.retired, retired.to_string(), "retired")
    )
}
