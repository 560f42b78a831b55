//! One pass over Configuration Admin: deleting what was dropped, and writing what has changed.

use std::collections::{HashMap, HashSet};

use super::{ConfigurationAction, Work, digest};
use crate::error::{Diagnostic, Error, Result};
use crate::framework::{Configuration, ConfigurationAdmin};
use crate::plan::configuration::{Properties, appended};
use crate::plan::{ConfigurationPolicy, PlannedConfiguration};

impl Work {
    pub(super) fn converge(&mut self, admin: &ConfigurationAdmin) -> Result<()> {
        self.outcome.failures.clear();
        if self.is_rolling_back {
            for (pid, theirs) in std::mem::take(&mut self.displaced) {
                let restored = admin.configuration(&pid).and_then(|it| it.update(&theirs));
                self.authorship.get_or_insert_default().forget(&pid);
                self.note_failure(&pid, restored, &theirs);
            }
        }
        let (target, held): (_, HashMap<_, _>) = (self.outcome.target.clone(), admin.list()?);
        let planned: HashSet<_> = target.configurations.iter().map(|it| &it.pid).collect();
        for pid in self.authorship.get_or_insert_default().names() {
            if !planned.contains(&pid) {
                let result = self.withdraw(&pid, held.get(&pid));
                self.note_failure(&pid, result, &Properties::new());
            }
        }
        for planned in &target.configurations {
            let result = self.write(planned, held.get(&planned.pid), admin);
            self.note_failure(&planned.pid, result, &planned.properties);
        }
        self.has_converged = true;
        Ok(())
    }

    fn withdraw(&mut self, pid: &str, held: Option<&Configuration>) -> Result<()> {
        let authorship = self.authorship.get_or_insert_default();
        match held {
            Some(held) if authorship.covers(pid, &digest::of(&held.properties()?)) => {
                held.delete()?;
                tracing::debug!("the configuration {pid} has been deleted");
                self.outcome.deleted.push(pid.to_owned());
            }
            Some(_) => self.outcome.warnings.push(Diagnostic::new(format!(
                "the configuration {pid} has left the plan, but stays: someone else has written it"
            ))),
            None => {}
        }
        authorship.forget(pid);
        Ok(())
    }

    fn write(
        &mut self,
        planned: &PlannedConfiguration,
        held: Option<&Configuration>,
        admin: &ConfigurationAdmin,
    ) -> Result<()> {
        let PlannedConfiguration { pid, properties, policy, .. } = planned;
        let (authorship, wanted) =
            (self.authorship.get_or_insert_default(), digest::of(properties));
        let Some(held) = held else {
            admin.configuration(pid)?.update(properties)?;
            authorship.confirm(pid, wanted);
            self.note(pid, ConfigurationAction::Created);
            return Ok(());
        };
        let present = held.properties()?;
        let found = digest::of(&present);
        if authorship.covers(pid, &found) {
            let differs = found != wanted;
            if differs {
                held.update(properties)?;
            }
            authorship.confirm(pid, wanted);
            if differs {
                self.note(pid, ConfigurationAction::Updated);
            }
            return Ok(());
        }
        // Going back restores what was there, someone else's edit included.
        if found == wanted || self.is_rolling_back {
            return Ok(());
        }
        match policy {
            ConfigurationPolicy::Yield => return Ok(()),
            ConfigurationPolicy::Append => match appended(&present, properties) {
                same if same.len() == present.len() => return Ok(()),
                longer => held.update(&longer)?,
            },
            ConfigurationPolicy::Force => {
                held.update(properties)?;
                authorship.confirm(pid, wanted);
            }
        }
        self.displaced.entry(pid.clone()).or_insert(present);
        self.note(pid, ConfigurationAction::Updated);
        Ok(())
    }

    fn note(&mut self, pid: &str, action: ConfigurationAction) {
        tracing::debug!("the configuration {pid} has been {action}");
        self.outcome.actions.insert(pid.to_owned(), action);
    }

    /// An exception may quote what it was given.
    fn note_failure(&mut self, pid: &str, result: Result<()>, given: &Properties) {
        let Err(error) = result else { return };
        let secrets = given.iter().filter(|(key, value)| value.is_secret(key));
        let secrets = secrets.flat_map(|(_, value)| &value.items).filter(|it| !it.is_empty());
        let reason = secrets.fold(error.to_string(), |text, secret| text.replace(secret, "..."));
        let fault = Diagnostic::new(format!("Configuration Admin refused the change to {pid}"));
        self.outcome.failures.insert(pid.to_owned(), Error::new(error.kind(), fault.cause(reason)));
    }
}
