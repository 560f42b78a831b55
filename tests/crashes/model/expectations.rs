//! The model: which tokens must exist, and which bundle must or must not read them.

use std::collections::BTreeSet;

use super::application::jar_of;
use crate::support::Output;

#[derive(Debug, Default)]
pub struct Expectations {
    /// Every token that was stored in a kept deployment.
    kept: BTreeSet<String>,
    /// Those of the deployment in use that their own jar must read whenever it starts.
    due: BTreeSet<String>,
}

impl Expectations {
    pub fn observe(&mut self, output: &Output, keeps_state: bool) {
        for line in output.stdout.lines() {
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["read", jar, ref tokens @ ..] if keeps_state => self.judge(jar, tokens, output),
                ["read", _, ref tokens @ ..] => {
                    assert!(
                        !tokens.iter().any(|it| self.kept.contains(*it)),
                        "not empty\n{output}"
                    );
                }
                ["wrote", token] if keeps_state => {
                    self.kept.insert(token.to_owned());
                    // A lone version passes its data on to the next; a guest's may need restoring.
                    let may_move = token.starts_with("db") && token.contains("_alone_");
                    if !may_move && jar_of(token) != "guest" {
                        self.due.insert(token.to_owned());
                    }
                }
                _ => {}
            }
        }
    }

    pub fn note_retired_deployment(&mut self) {
        self.due.clear();
    }

    pub fn forget(&mut self, dropped: &[String]) {
        self.kept.retain(|token| !dropped.contains(token));
        // A version whose data is gone may now succeed the other.
        let has_lost_a_version = dropped.iter().any(|token| token.starts_with("db"));
        self.due.retain(|it| !(dropped.contains(it) || has_lost_a_version && it.starts_with("db")));
    }

    pub fn missing_from(&self, found: &[String]) -> Vec<String> {
        self.kept.iter().filter(|token| !found.contains(token)).cloned().collect()
    }

    fn judge(&self, jar: &str, tokens: &[&str], output: &Output) {
        for due in &self.due {
            let is_read = tokens.contains(&due.as_str());
            assert_eq!(is_read, jar_of(due) == jar, "whether {jar} has {due}\n{output}");
        }
        let name = |jar: &str| jar.trim_end_matches(['1', '2']).to_owned();
        let stray = tokens.iter().find(|token| name(jar_of(token)) != name(jar));
        assert_eq!(stray, None, "{jar} has another bundle's data\n{output}");
    }
}

pub fn tokens_read(output: &Output) -> Vec<String> {
    let lines = output.lines_after("read ").into_iter();
    lines.flat_map(|line| line.split(' ').skip(1)).map(str::to_owned).collect()
}

pub fn tokens_written(output: &Output) -> Vec<String> {
    output.lines_after("wrote ").into_iter().map(str::to_owned).collect()
}
