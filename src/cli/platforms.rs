//! `platforms`: list the frameworks that can be launched by name.

use serde_json::{Value, json};

use super::output;
use crate::config::{Invocation, Opt, fetch_options};
use crate::error::Result;
use crate::fetch::Fetcher;
use crate::formats::Context;
use crate::plan::Plan;
use crate::platform::Registry;
use crate::platform::definition::Definition;
use crate::table::Table;

pub(super) fn run(invocation: &Invocation) -> Result<()> {
    let registry = Registry::default();
    let platforms = match invocation.specs.first() {
        Some(filter) => registry.named(&filter.text)?,
        None => registry.platforms().to_vec(),
    };
    let fetcher = Fetcher::new(fetch_options(&invocation.settings));
    let context = Context::new(&fetcher, &invocation.settings, &|_| None);
    let mut table = Table::new(["PROVIDER", "VERSION", "FRAMEWORK", "PROFILES"]);
    let mut listed = Vec::new();
    for platform in &platforms {
        let Definition { name, system, profiles, .. } =
            Definition::of(platform, &context, &mut Plan::default())?;
        let (provider, version) = (platform.provider(), platform.version());
        let (source, profiles) = (system.to_string(), profiles.names().collect::<Vec<_>>());
        table.row([provider, version, &source, &profiles.join(", ")].map(str::to_owned));
        listed.push(json!({
            "provider": provider, "version": version, "name": name, "source": source,
            "profiles": profiles,
        }));
    }
    match invocation.settings.flag(Opt::Json) {
        true => output::print_json(&Value::from(listed)),
        false if platforms.is_empty() => output::print("No platform matches.\n"),
        false => output::print(&table.to_string()),
    }
}
