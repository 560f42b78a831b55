//! The texts of a plan, freed from the folders that it was packed in.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::error::{Diagnostic, holds_secret_setting};
use crate::pack::template::{self, Template};

use crate::plan::configuration::Kind;
use crate::plan::{CurrentDirectory, Plan, PlannedConfiguration, Source, deferred};

/// Makes templates in which a list's own folder, as `${.}`, `${basedir}` or `${this.relative}`
/// gave it, means the folder that the application is started in.
pub(super) struct Values {
    /// Each spelling of such a folder, the longest first, with what replaces it.
    folders: Vec<(String, String)>,
    /// The texts that no warning may quote.
    secrets: HashSet<String>,
    pub warnings: Vec<Diagnostic>,
}

impl Values {
    pub fn of(plan: &Plan) -> Self {
        let here = deferred::mark("user.dir", ".");
        let lists = plan.inputs.iter().filter(|input| input.is_file());
        let mut folders = Vec::new();
        for folder in lists.filter_map(|list| list.parent()).filter(|f| f.parent().is_some()) {
            let url = Source::from_path(folder).to_string();
            let spellings = [url.replacen(":///", ":/", 1), url];
            folders.extend(spellings.map(|url| (url, format!("file:{here}"))));
        }
        let poms = plan.inputs.iter().filter(|input| input.ends_with("pom.xml"));
        let mut projects: Vec<_> = poms.filter_map(|pom| pom.parent()).collect();
        if let Some(CurrentDirectory::Folder(folder)) = &plan.current_directory {
            projects.push(folder);
        }
        projects.retain(|folder| folder.parent().is_some());
        folders.extend(projects.iter().map(|folder| (folder.display().to_string(), here.clone())));
        folders.sort_by_key(|(folder, _)| std::cmp::Reverse(folder.len()));
        folders.dedup();
        let mut values = Self { folders, secrets: HashSet::new(), warnings: Vec::new() };
        plan.configurations.iter().for_each(|configuration| values.note_secrets(configuration));
        let has_secret =
            |content| String::from_utf8_lossy(content).lines().any(holds_secret_setting);
        for file in plan.files.iter().filter(|file| has_secret(&file.content)) {
            let message = format!(
                "`{}` seems to hold a secret, and is packed for anyone to read",
                file.path.display()
            );
            values.warnings.push(Diagnostic::new(message).at(&file.origin));
        }
        values
    }

    fn note_secrets(&mut self, configuration: &PlannedConfiguration) {
        let PlannedConfiguration { pid, properties, origin, .. } = configuration;
        for (key, value) in properties.iter().filter(|(key, value)| value.is_secret(key)) {
            self.secrets.extend(value.items.iter().cloned());
            let is_literal = |item: &String| !item.is_empty() && !deferred::is_in(item);
            if value.kind == Kind::String && value.items.iter().any(is_literal) {
                let message =
                    format!("`{key}` of {pid} is packed, for anyone with the file to read");
                let hint = "write `${NAME}` to take it from the environment where the file runs";
                self.warnings.push(Diagnostic::new(message).at(origin).hint(hint));
            }
        }
    }

    /// Makes a template of each text in `tree` that refers to the machine, and takes the folder
    /// off each `origin`.
    pub fn free(&mut self, tree: &mut Value) {
        if let Some(Value::String(file)) = tree.get_mut("origin").and_then(|it| it.get_mut("file"))
        {
            let path = file.split('?').next().unwrap_or_default();
            *file = path.rsplit(std::path::is_separator).next().unwrap_or_default().to_owned();
        }
        match tree {
            Value::Array(items) => items.iter_mut().for_each(|item| self.free(item)),
            Value::Object(pairs) => pairs.values_mut().for_each(|value| self.free(value)),
            Value::String(text) => {
                let text = self.freed(text);
                if deferred::is_in(&text) {
                    *tree = json!({template::KEY: Template::of(&text)});
                }
            }
            _ => {}
        }
    }

    fn freed(&mut self, text: &str) -> String {
        let freed = self.folders.iter().fold(text.to_owned(), |text, (folder, replacement)| {
            replace_folder(&text, folder, replacement)
        });
        if freed != text {
            let quoted = if self.secrets.contains(text) { "(hidden)" } else { text };
            let shown = Template::of(quoted).fill(&|name| Some(format!("${{{name}}}")));
            self.warnings.push(
                Diagnostic::new(format!(
                    "`{shown}` names a file of the project, which is not packed"
                ))
                .hint("it will be looked for in the folder that the application is started in"),
            );
        }
        freed
    }
}

/// Leaves `/app` alone in `/application` and in `/opt/app`.
fn replace_folder(text: &str, folder: &str, replacement: &str) -> String {
    let is_in_name = |c: char| c.is_alphanumeric() || "._-".contains(c);
    let (mut result, mut copied) = (String::new(), 0);
    for (start, _) in text.match_indices(folder) {
        let end = start + folder.len();
        if !text[..start].ends_with(is_in_name) && !text[end..].starts_with(is_in_name) {
            result.extend([&text[copied..start], replacement]);
            copied = end;
        }
    }
    result + &text[copied..]
}
