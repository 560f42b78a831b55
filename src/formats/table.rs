//! Every input format, and the signs that it is known by. A new format is a row here.

use std::path::{Path, PathBuf};

use Reader::{PartOf, Pax, Text, Unopened};
use Sign::{Address, Child, Content, Extension, File, Home, Layout, Prefix, Root};

use super::pax::{self, Scan, Scanner};
use super::{
    Context, Document, bndrun, configuration, eclipse, feature_model, felix, karaf, startup_list,
};
use crate::error::Result;
use crate::plan::{Plan, Source};

/// The first row that fits counts. Text that fits none is a Pax list.
pub(super) const FORMATS: &[(Sign, Reader)] = &[
    (Prefix("scan-file"), Pax(Scanner::File)),
    (Prefix("scan-dir"), Pax(Scanner::Dir)),
    (Prefix("scan-bundle"), Unopened(pax::read_bundle)),
    (Prefix("scan-composite"), Pax(Scanner::Composite)),
    (Prefix("scan-pom"), Pax(Scanner::Pom)),
    (Prefix("scan-features"), Pax(Scanner::Features)),
    (Prefix("scan-obr"), Pax(Scanner::Obr)),
    (Prefix(configuration::PREFIX), Reader::Configurations { is_forced: false }),
    (Home(felix::is_home), Unopened(felix::read)),
    (File(|it| felix::home_of(it).is_some()), PartOf("a Felix distribution", felix::home_of)),
    (Home(karaf::is_home), Unopened(karaf::read)),
    (File(|it| karaf::home_of(it).is_some()), PartOf("a Karaf distribution", karaf::home_of)),
    (Home(eclipse::is_home), Unopened(eclipse::read)),
    (File(eclipse::is_its_file), PartOf("an Eclipse product", eclipse::home_of)),
    (Home(is_inner_folder), PartOf("a distribution", |it| it.parent().map(Path::to_owned))),
    (Home(feature_model::holds_features), Unopened(feature_model::refuse_folder)),
    (Layout(|_| true), Pax(Scanner::Dir)),
    (Address(|it| it.filter.is_some() && extension(&it.source) == "xml"), Pax(Scanner::Features)),
    (Address(|it| it.filter.is_some()), Pax(Scanner::Dir)),
    (Address(|it| can_only_be_a_jar(&it.source)), Unopened(pax::read_bundle)),
    (Extension(&["jar", "bundle", "war"]), Unopened(pax::read_bundle)),
    (Extension(&["zip"]), Pax(Scanner::Dir)),
    (Extension(&["pom"]), Pax(Scanner::Pom)),
    (Extension(&["obr"]), Pax(Scanner::Obr)),
    (Extension(&["composite", "profile"]), Pax(Scanner::Composite)),
    (Extension(&["bndrun", "bnd"]), Text(bndrun::read)),
    (Extension(&["slingosgifeature"]), Text(feature_model::read)),
    (Extension(&["far"]), Unopened(feature_model::read_archive)),
    (Root("project"), Pax(Scanner::Pom)),
    (Root("features"), Pax(Scanner::Features)),
    (Root("platform"), Text(pax::read_definition)),
    (Root("main"), Text(startup_list::read)),
    (Child("section"), Text(startup_list::read)),
    (Content(bndrun::has_instructions), Text(bndrun::read)),
    (Content(feature_model::is_feature), Text(feature_model::read)),
];

pub(super) enum Sign {
    /// The word before the first `:`, on the command line or in a list.
    Prefix(&'static str),
    /// What a local folder holds.
    Layout(fn(&Path) -> bool),
    /// The same, if it has no `!/` filter and no bundle directly in it.
    Home(fn(&Path) -> bool),
    /// The place or name of a local file.
    File(fn(&Path) -> bool),
    Address(fn(&Scan) -> bool),
    Extension(&'static [&'static str]),
    /// The root element of XML, in lower case.
    Root(&'static str),
    /// An element directly below the root.
    Child(&'static str),
    /// Text that is not XML.
    Content(fn(&str) -> bool),
}

#[derive(Clone, Copy)]
pub(super) enum Reader {
    Pax(Scanner),
    Configurations {
        is_forced: bool,
    },
    /// Is told only where its folder or file is.
    Unopened(fn(&Scan, &mut Context<'_>, &mut Plan) -> Result<()>),
    /// Refuses a file of that kind of application, and names the folder to launch.
    PartOf(&'static str, fn(&Path) -> Option<PathBuf>),
    Text(fn(&Document, &mut Context<'_>, &mut Plan) -> Result<()>),
}

/// The extension of a file or URL, or the type of a Maven artifact, in lower case.
pub(super) fn extension(source: &Source) -> String {
    let url = source.with_credentials();
    let extension = match source.scheme().as_str() {
        "mvn" => url.rsplit('!').next().and_then(|path| path.split('/').nth(3)),
        _ => {
            let name = url.split(['?', '#']).next().and_then(|path| path.rsplit('/').next());
            name.and_then(|name| name.rsplit_once('.')).map(|(_, extension)| extension)
        }
    };
    extension.unwrap_or_default().to_ascii_lowercase()
}

fn is_inner_folder(folder: &Path) -> bool {
    let is_home = |home| felix::is_home(home) || karaf::is_home(home) || eclipse::is_home(home);
    ["bin", "conf", "configuration", "etc"].iter().any(|it| folder.ends_with(it))
        && folder.parent().is_some_and(is_home)
}

fn can_only_be_a_jar(source: &Source) -> bool {
    match source.scheme().as_str() {
        "mvn" => extension(source).is_empty(),
        scheme => !["file", "http", "https", "classpath", "cache", "jar"].contains(&scheme),
    }
}
