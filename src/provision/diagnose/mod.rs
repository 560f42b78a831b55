//! Saying in plain words why a bundle did not come up.

mod java;
mod model;
mod need;
mod resolution;
mod uses;

use std::collections::BTreeMap;

use indexmap::IndexMap;

pub(super) use resolution::Resolution;

use super::monitor::Activity;
use super::{Action, Wanted};
use crate::error::{Diagnostic, Error, JavaException, Result};
use crate::framework::{Bundle, BundleState};

/// Why one bundle is down.
#[derive(Debug, Clone)]
pub(super) struct Explanation {
    pub bundle: String,
    pub diagnostic: Diagnostic,
    /// The fault behind this one. Explanations with equal roots are shown as one.
    root: Root,
    absent_package: Option<String>,
}

#[derive(Debug, Clone)]
struct Root {
    key: String,
    /// Set if the fault is in another bundle.
    elsewhere: Option<Diagnostic>,
}

impl Explanation {
    /// A fault that is this bundle's alone.
    fn own(bundle: &str, diagnostic: Diagnostic) -> Self {
        let root = Root { key: diagnostic.message.clone(), elsewhere: None };
        Self { bundle: bundle.to_owned(), diagnostic, root, absent_package: None }
    }

    /// A consequence of this fault for another bundle.
    fn consequence(&self, bundle: &str, message: String) -> Self {
        let cause = self.root.elsewhere.as_ref().unwrap_or(&self.diagnostic);
        let headline = cause.message.lines().next().unwrap_or_default();
        let root = Root { key: self.root.key.clone(), elsewhere: Some(cause.clone()) };
        Self {
            bundle: bundle.to_owned(),
            diagnostic: Diagnostic::new(message).cause(headline),
            root,
            absent_package: None,
        }
    }

    /// Replaces the hint if the fault is the absence of a package that `advice` knows.
    pub fn advised(mut self, advice: &BTreeMap<String, String>) -> Self {
        let absent = self.absent_package.as_ref().map(|name| format!("{name}."));
        let fits = |package: &String| {
            absent.as_ref().is_some_and(|it| it.starts_with(&format!("{package}.")))
        };
        if let Some((_, hint)) = advice.iter().find(|(package, _)| fits(package)) {
            self.diagnostic.hint = Some(hint.clone());
        }
        self
    }

    /// The message and its causes, without origin or hint.
    pub fn problem(&self) -> String {
        let Diagnostic { message, causes, .. } = &self.diagnostic;
        causes.iter().fold(message.clone(), |text, cause| format!("{text}; caused by: {cause}"))
    }
}

/// One text for each root cause, with the other bundles that it took down listed under it.
pub(super) fn fold(explanations: Vec<Explanation>) -> Vec<String> {
    let mut groups: IndexMap<String, Vec<Explanation>> = IndexMap::new();
    for explanation in explanations {
        groups.entry(explanation.root.key.clone()).or_default().push(explanation);
    }
    groups.into_values().filter_map(fold_group).collect()
}

fn fold_group(mut group: Vec<Explanation>) -> Option<String> {
    let cause = match group.iter().position(|member| member.root.elsewhere.is_none()) {
        Some(index) => group.remove(index).diagnostic,
        None => group.first()?.root.elsewhere.clone()?,
    };
    let names: Vec<&str> = group.iter().map(|member| member.bundle.as_str()).collect();
    Some(match names.len() {
        0 => cause.to_string(),
        1 => format!("{cause}\n  1 more bundle is down because of this: {}", names[0]),
        count => format!(
            "{cause}\n  {count} more bundles are down because of this: {}",
            names.join(", ")
        ),
    })
}

pub(super) fn duplicate(second: &Wanted, first: &Wanted) -> Explanation {
    let listing = |wanted: &Wanted| format!("{} ({})", wanted.entry.source, wanted.entry.origin);
    let (name, version) = (second.name(), second.manifest.version());
    let message = format!(
        "{name} {version} is a duplicate: it is listed as {} and again as {}",
        listing(first),
        listing(second)
    );
    Explanation::own(name, Diagnostic::new(message).hint("remove one of the two entries"))
}

pub(super) fn refused(name: &str, action: Action, error: &Error) -> Explanation {
    let mut diagnostic = Diagnostic::new(format!("{name} could not be {action}"));
    for fault in error.diagnostics() {
        diagnostic.causes.extend(std::iter::once(&fault.message).chain(&fault.causes).cloned());
    }
    Explanation::own(name, diagnostic)
}

pub(super) fn unopened(wanted: &Wanted, action: Action) -> Explanation {
    let waiting = Error::launch("its URL has not been opened yet");
    let error = if let super::Opening::Failed(error) = &wanted.opening { error } else { &waiting };
    let mut explanation = refused(wanted.name(), action, error);
    explanation.diagnostic.hint = error.diagnostics()[0].hint.clone();
    explanation
}

/// For the rare failure that [`Resolution`] cannot explain, the framework's words must do.
pub(super) fn unresolved(name: &str, failure: Option<&JavaException>) -> Explanation {
    let mut diagnostic =
        Diagnostic::new(format!("{name} is not resolved, although all that it needs is installed"));
    diagnostic.causes.extend(failure.map(|exception| exception.root_cause().to_string()));
    Explanation::own(name, diagnostic)
}

pub(super) fn failed_start(name: &str, exception: &JavaException) -> Explanation {
    // The framework's wrapper says only that there was an error.
    let thrown = exception.cause.as_deref().unwrap_or(exception);
    let root = thrown.root_cause();
    let mut diagnostic = Diagnostic::new(format!("{name} failed to start: {thrown}"));
    diagnostic.causes = thrown.chain().skip(1).map(ToString::to_string).collect();
    diagnostic.text = root.stack.first().map(|frame| format!("thrown at {frame}"));
    let says = |text| root.message.as_ref().is_some_and(|message| message.contains(text));
    diagnostic.hint = match root.class.as_str() {
        "java.lang.UnsupportedClassVersionError" if says("--enable-preview") => {
            Some("it uses preview features; pass --vm-options=--enable-preview".to_owned())
        }
        // The class was found in both cases.
        "java.lang.NoClassDefFoundError" if says("Could not initialize") || says("wrong name") => {
            None
        }
        "java.lang.UnsupportedClassVersionError" => {
            Some("it was compiled for a newer Java; choose one with --java-home".to_owned())
        }
        "java.lang.ClassNotFoundException" | "java.lang.NoClassDefFoundError" => Some(
            "the class must be in the bundle, or its package in the bundle's Import-Package"
                .to_owned(),
        ),
        _ => None,
    };
    Explanation::own(name, diagnostic)
}

/// Explains `bundle`, which is either the stuck one or waits behind it.
pub(super) fn stuck(activity: &Activity, bundle: &Bundle) -> Result<Explanation> {
    let culprit = activity.bundle.name()?;
    let hint = match activity.bundle.state()? {
        BundleState::Starting | BundleState::Stopping => {
            "an activator must return; move long work to a thread of its own"
        }
        _ => "its activator is not running; the stack shows what holds the thread",
    };
    let diagnostic = Diagnostic::new(activity.describe()?).hint(hint);
    let mut explanation = Explanation::own(&culprit, diagnostic);
    explanation.root.key = "stuck".to_owned();
    if bundle.id() == activity.bundle.id() {
        return Ok(explanation);
    }
    let name = bundle.name()?;
    Ok(explanation.consequence(&name, format!("{name} waits for {culprit} to finish")))
}

pub(super) fn interfered_with(name: &str, state: BundleState) -> Explanation {
    let message = format!("{name} is {state}, which is not what the plan says");
    Explanation::own(
        name,
        Diagnostic::new(message)
            .hint("something in the framework changed it; `osgi-host reload` restores the plan"),
    )
}
