//! The command line of a packed application.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::application::{self, Application, Loaded, Occasion};
use super::{check, control, help, output, plan, run, unit};
use crate::config::{Arguments, Command, Group, Invocation, Opt};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::files;
use crate::pack::Executable;
use crate::planner::{self, Request};

/// As the first argument, it turns the line from the application's into the launcher's.
const ESCAPE: &str = "--osgi-host";

/// The options about the framework that can still be changed once it has been packed.
const STILL_OPEN: [Opt; 7] = [
    Opt::StartLevel,
    Opt::UsePersistedState,
    Opt::Clean,
    Opt::FrameworkProfile,
    Opt::SystemPackages,
    Opt::BootDelegation,
    Opt::DebugClassLoading,
];

/// The launcher's command line for a packed application's `arguments`.
pub(super) fn launcher_arguments(mut arguments: Vec<String>) -> Vec<String> {
    match arguments.first() {
        Some(first) if first == ESCAPE => _ = arguments.remove(0),
        _ => arguments.insert(0, "--".to_owned()),
    }
    arguments
}

/// The application in this program's own file. A reload reads the file that is at `path` by then.
pub(super) struct Packed {
    path: PathBuf,
    arguments: Vec<String>,
    base_directory: PathBuf,
}

impl Application for Packed {
    fn load(&self, _: Occasion, files: &mut Vec<PathBuf>) -> Result<Loaded> {
        files.push(self.path.clone());
        let (mut executable, invocation) = self.open()?;
        executable.unpack()?;
        let (description, folder) = (executable.description(), executable.folder());
        let fetcher = Arc::new(application::fetcher(&invocation.settings));
        let unpacked = |properties: &dyn Fn(&str) -> _| description.plan(&folder, properties);
        let mut plan = planner::packed::finish(&Request::of(&invocation), &fetcher, unpacked)?;
        plan.inputs.push(self.path.clone());
        let fetched = description.fetch(plan, &folder, &fetcher)?;
        tracing::debug!(phase = "unpack", "the application's files are in `{}`", folder.display());
        Ok(Loaded { fetched, settings: invocation.settings, fetcher, owner: None })
    }
}

impl Packed {
    pub fn new(arguments: &[String], base_directory: &Path) -> Result<Self> {
        let (arguments, base_directory) = (arguments.to_vec(), base_directory.to_owned());
        Ok(Self { path: super::own_file()?, arguments, base_directory })
    }

    /// The command line, over the defaults that were packed.
    pub fn invocation(&self) -> Result<Invocation> {
        self.open().map(|(_, invocation)| invocation)
    }

    /// Returns the exit code.
    pub fn dispatch(self, invocation: &Invocation) -> Result<i32> {
        let settings = &invocation.settings;
        let load = || self.load(Occasion::Launch, &mut Vec::new());
        let printed = match invocation.command {
            Command::Run => return run::run(Arc::new(self), settings),
            Command::Check => return check::run(Arc::new(self), settings),
            Command::Status => return control::status(settings),
            Command::Reload => return control::reload(settings),
            Command::Stop => return control::stop(settings),
            Command::Plan => plan::show(&load()?.fetched.plan, settings),
            Command::Unit => unit::print(
                &load()?.fetched.plan,
                settings,
                &self.name(),
                &[ESCAPE],
                &self.arguments,
            ),
            Command::Help if invocation.specs.is_empty() => output::print(&help::packed(ESCAPE)),
            Command::Help => help::run(invocation),
            Command::Version => output::print(super::VERSION),
            other => Err(Error::input(format!("a packed application has no `{}`", other.name()))
                .hint(format!("`{ESCAPE} help` lists its commands"))),
        };
        printed.map(|()| 0)
    }

    fn open(&self) -> Result<(Executable, Invocation)> {
        let cache = files::user_cache().ok_or_else(|| {
            Error::launch("there is no home folder to unpack the application in")
                .hint("set `OSGI_HOST_CACHE` to a writable folder")
        })?;
        let cache = self.base_directory.join(cache);
        let executable = Executable::open(&self.path, &cache)?;
        let defaults = self.defaults(&executable, &cache);
        let invocation =
            Invocation::parse_over(Some(defaults), &self.arguments, &self.base_directory)?;
        refuse_another_plan(&invocation)?;
        Ok((executable, invocation))
    }

    fn defaults(&self, executable: &Executable, cache: &Path) -> Arguments {
        let (description, origin) = (executable.description(), Origin::new("packed"));
        let name = description.name().map_or_else(|| self.name(), str::to_owned);
        let state = user_state().unwrap_or_else(|| cache.join("state")).join(name);
        let java = description.java().map(|java| (Opt::JavaHome, executable.folder().join(java)));
        let folders = [(Opt::WorkingDirectory, state)].into_iter().chain(java);
        let folders =
            folders.map(|(option, path)| (option.definition().name, path.display().to_string()));

        let mut defaults = Arguments::default();
        for (option, value) in folders.chain(description.options(&self.base_directory)) {
            defaults.assign(option, &value, &origin);
            defaults.replace_earlier();
        }
        defaults
    }

    fn name(&self) -> String {
        without_version(&self.path.file_name().unwrap_or_default().to_string_lossy()).to_owned()
    }
}

/// `shop` for `shop-1.2` and `shop_v2`, so that every version finds the same state.
fn without_version(file_name: &str) -> &str {
    let is_version = |at: &usize| {
        let rest = &file_name[at + 1..];
        *at > 0 && rest.strip_prefix('v').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit())
    };
    let start = file_name.match_indices(['-', '_', '.']).map(|(at, _)| at).find(is_version);
    &file_name[..start.unwrap_or(file_name.len())]
}

/// Not the cache, which people delete without expecting to lose data.
fn user_state() -> Option<PathBuf> {
    let named =
        std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(named.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("osgi-host"))
}

fn refuse_another_plan(invocation: &Invocation) -> Result<()> {
    let is_settled = |option: Opt| {
        matches!(option.definition().group, Group::Platform | Group::Bundles | Group::Shipping)
            && !STILL_OPEN.contains(&option)
    };
    let options = invocation.settings.assignments().filter(|given| is_settled(given.target.option));
    let options = options.map(|given| {
        Diagnostic::new(format!("`--{}` cannot change a packed application", given.spelling))
            .hint("give it to `osgi-host pack`")
    });
    let specs = invocation.specs.iter().filter(|_| invocation.command.takes_specs()).map(|spec| {
        Diagnostic::new(format!("unexpected argument `{}`", spec.text))
            .hint("the application's own arguments go after `--`")
    });
    Error::combine(options.chain(specs).map(Error::input))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_of_one_application_share_a_name() {
        let names = ["shop", "shop-1.2", "shop_v2", "my-shop.3", "s3-sync", ".1"];
        assert_eq!(
            names.map(without_version),
            ["shop", "shop", "shop", "my-shop", "s3-sync", ".1"]
        );
    }
}
