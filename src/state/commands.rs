//! `state restore` and `state drop`. Each returns what it did, in words.

use std::path::Path;

use super::inventory::{self, Area};
use super::ledger::Holder;
use super::profile::{Profile, has_content};
use super::shelf::{Entry, Expiry, Returns, Subject};
use super::{Opening, Store, Use, WorkDir, unusable};
use crate::error::{Error, Result};
use crate::plan::Retention;

const SEE_THE_LIST: &str = "`state` lists what there is, with the ids";

/// Puts a retired thing back. What was in its place is retired, so nothing is lost. `heir` names
/// the installed bundle that gets retired data, if that is not the bundle which left it.
pub(crate) fn restore(work_dir: &WorkDir, id: Option<&str>, heir: Option<&str>) -> Result<String> {
    let (name, mut entry) = find_retired(work_dir.directory(), id)?;
    let what = entry.about.subject.clone();
    let [profile, scratch] = WorkDir::profiles(work_dir.directory(), &name);
    let mut recipient = String::new();
    let displaced = match (&what, heir) {
        (Subject::Deployment { .. }, None) => {
            let shelf = WorkDir::shelf(work_dir.directory());
            let displace = || shelf.put(what.clone(), Returns::OnRequest, &profile.folder);
            let displaced = profile.is_kept()?.then(displace).transpose()?;
            [&profile, &scratch].iter().try_for_each(|it| work_dir.discard(&it.folder))?;
            entry.move_to(&profile.folder)?;
            work_dir.empty_trash()?;
            displaced
        }
        (Subject::Storage { .. }, None) => {
            let mut store = open(work_dir, &name, profile)?;
            let displaced = store.retire_storage(Returns::ByItself)?;
            store.reinstate_storage(&entry)?;
            displaced
        }
        (Subject::Bundle(_) | Subject::Unknown, _) if !name.is_empty() => {
            let store = open(work_dir, &name, profile)?;
            let Some(Area { holder, path, .. }) = find_heir(&name, &store.profile, &entry, heir)?
            else {
                (entry.about.returns, entry.about.expiry) = (Returns::First, Expiry::Never);
                entry.about.retired = jiff::Timestamp::now();
                entry.save()?;
                return Ok(format!(
                    "{what} no longer expires, and returns as soon as the plan has that bundle again"
                ));
            };
            if entry.holder() != Some(&holder) {
                recipient = format!(" to {holder}");
            }
            let displace = || store.shelf().put(Subject::Bundle(holder), Returns::OnRequest, &path);
            let displaced = has_content(&path).then(displace).transpose()?;
            entry.move_to(&path)?;
            displaced
        }
        _ => {
            let hint = format!("its files are in `{}`", entry.data().display());
            return Err(Error::input(format!("{what} cannot be given to a bundle")).hint(hint));
        }
    };
    let displaced = displaced.map(|it| format!("; what was in its place is retired as {}", it.id));
    let advice = match what {
        Subject::Deployment { .. } => "; launch with --use-persisted-state to use it",
        _ => "",
    };
    Ok(format!("restored {what}{recipient}{}{advice}", displaced.unwrap_or_default()))
}

/// Deletes the things with these ids, or with `all_retired` everything that is retired, or
/// only that of `profile`. If one id is wrong, nothing is deleted.
pub(crate) fn drop_items(
    work_dir: &WorkDir,
    ids: &[&str],
    all_retired: bool,
    profile: Option<&str>,
) -> Result<Vec<String>> {
    let directory = work_dir.directory();
    let mut doomed = ids.iter().map(|id| find_any(directory, id)).collect::<Result<Vec<_>>>()?;
    if all_retired {
        let mut retired = inventory::retired(directory);
        retired.retain(|(name, _)| profile.is_none_or(|profile| profile == name));
        doomed.extend(retired.iter().map(|(_, entry)| Doomed::retired(entry)));
    }
    let mut done = Vec::new();
    for Doomed { what, folders } in doomed {
        if folders.iter().any(|folder| folder.symlink_metadata().is_ok()) {
            folders.iter().try_for_each(|folder| work_dir.discard(folder))?;
            done.push(format!("deleted {what}"));
        }
    }
    work_dir.empty_trash().map(|()| done)
}

struct Doomed {
    what: String,
    folders: Vec<std::path::PathBuf>,
}

impl Doomed {
    fn retired(entry: &Entry) -> Self {
        let what = format!("{} ({}, retired)", entry.about.subject, entry.id);
        Self { what, folders: entry.data().parent().map(Path::to_owned).into_iter().collect() }
    }
}

fn find_any(directory: &Path, id: &str) -> Result<Doomed> {
    for (name, profile) in WorkDir::all_profiles(directory) {
        if name == id {
            let mut folders = Vec::from(WorkDir::profiles(directory, &name).map(|it| it.folder));
            // What is retired has ids of its own, and stays.
            if inventory::retired(directory)
                .iter()
                .any(|(_, it)| it.data().starts_with(&profile.folder))
            {
                folders.retain(|folder| *folder != profile.folder);
                folders.extend([
                    profile.held(),
                    profile.storage(),
                    profile.ledger_file(),
                    profile.jars(),
                ]);
            }
            return Ok(Doomed { what: format!("the deployment `{name}`"), folders });
        }
        if let Some(area) = inventory::areas(&name, &profile)?.into_iter().find(|it| it.id == id) {
            let what = Subject::Bundle(area.holder).to_string();
            return Ok(Doomed { what, folders: vec![area.path] });
        }
    }
    find_retired(directory, Some(id)).map(|(_, entry)| Doomed::retired(&entry))
}

/// By id, or by a bundle's or a deployment's name. Nothing needs naming if only one thing is retired.
fn find_retired(directory: &Path, id: Option<&str>) -> Result<(String, Entry)> {
    let mut found = inventory::retired(directory);
    found.retain(|(_, entry)| {
        id.is_none_or(|id| match &entry.about.subject {
            _ if entry.id == id => true,
            Subject::Bundle(Holder { name, .. }) | Subject::Deployment { profile: name } => {
                name == id
            }
            _ => false,
        })
    });
    match (found.len(), id) {
        (1, _) => Ok(found.remove(0)),
        (0, Some(id)) => {
            Err(Error::input(format!("nothing retired is called `{id}`")).hint(SEE_THE_LIST))
        }
        (0, None) => Err(Error::input(format!("nothing is retired in `{}`", directory.display()))),
        _ => {
            let describe =
                |(_, it): &(String, Entry)| format!("{} for {}", it.id, it.about.subject);
            let choices: Vec<_> = found.iter().map(describe).collect();
            Err(Error::input("more than one retired thing could be meant")
                .hint(format!("give its id: {}", choices.join(", "))))
        }
    }
}

/// `None` if the data's bundle is not installed.
fn find_heir(
    name: &str,
    profile: &Profile,
    entry: &Entry,
    heir: Option<&str>,
) -> Result<Option<Area>> {
    let mut areas = inventory::areas(name, profile)?;
    match (heir, entry.holder().filter(|holder| !holder.key().is_empty())) {
        (Some(heir), _) => {
            let id = format!("{name}/{}", heir.strip_prefix(&format!("{name}/")).unwrap_or(heir));
            let known: Vec<_> = areas.iter().map(|area| &area.id[name.len() + 1..]).collect();
            let hint = format!("the installed bundles are {}", known.join(", "));
            let unknown =
                || Error::input(format!("no installed bundle is called `{heir}`")).hint(hint);
            areas.into_iter().find(|area| area.id == id).ok_or_else(unknown).map(Some)
        }
        (None, Some(holder)) => {
            // While the data could return by itself, an installed version is one that was beside it.
            let is_heir = |distance| distance == 0 || entry.about.returns == Returns::OnRequest;
            areas.retain(|area| area.holder.distance(holder).is_some_and(is_heir));
            Ok(areas.into_iter().min_by_key(|area| area.holder.distance(holder)))
        }
        (None, None) => Err(Error::input("it is not known whose data this is")
            .hint(format!("name the bundle: `state restore {} NAME`", entry.id))),
    }
}

fn open(work_dir: &WorkDir, name: &str, profile: Profile) -> Result<Store> {
    let (usage, retention, program) = (Use::Keep, Retention::Usual, String::new());
    fs_err::create_dir_all(profile.storage()).map_err(unusable)?;
    let opening = Opening { profile: name.to_owned(), usage, owner: None, retention, program };
    let store = Store::at(work_dir, profile, opening)?;
    store.release_areas().map(|()| store)
}
