//! Every format means the same however it is saved, and wherever its jars lie.

use crate::project;
use crate::samples::{DIRECTORY, DIRECTORY_IN_URL, SAMPLES, Sample, VM_ARGUMENT_FILE};
use crate::support::{Framework, Invocation, Project, TestBundle, zip};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Saving {
    Plain,
    ByteOrderMark,
    Utf16Little,
    Utf16BigUnmarked,
    Windows1252,
    CrLf,
    Cr,
    TrailingBlanks,
    Tabs,
    NonBreakingSpaces,
    NoFinalNewline,
    UpperCase,
}

use Saving::*;

const SAVINGS: [Saving; 11] = [
    ByteOrderMark,
    Utf16Little,
    Utf16BigUnmarked,
    Windows1252,
    CrLf,
    Cr,
    TrailingBlanks,
    Tabs,
    NonBreakingSpaces,
    NoFinalNewline,
    UpperCase,
];

impl Saving {
    fn text(self, template: &str) -> String {
        let blank = match self {
            Tabs => "\t",
            NonBreakingSpaces => "\u{a0}",
            _ => " ",
        };
        let cased = |(position, piece): (usize, &str)| match position % 2 {
            1 if self == UpperCase => piece.to_uppercase(),
            _ => piece.to_owned(),
        };
        let text: String = template.split(['«', '»']).enumerate().map(cased).collect();
        text.replace('·', blank).replace("{dir}", DIRECTORY).replace("{url}", DIRECTORY_IN_URL)
    }

    fn bytes(self, template: &str) -> Vec<u8> {
        let text = self.text(template);
        let marked = format!("\u{feff}{text}");
        match self {
            ByteOrderMark => marked.into(),
            Utf16Little => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Utf16BigUnmarked => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Windows1252 => encoding_rs::WINDOWS_1252.encode(&text).0.into(),
            CrLf => text.replace('\n', "\r\n").into(),
            Cr => text.replace('\n', "\r").into(),
            TrailingBlanks => text.replace('\n', " \t\u{a0}\n").into(),
            NoFinalNewline => text.trim_end().into(),
            _ => text.into(),
        }
    }

    fn project(self, sample: &Sample) -> Project {
        let (project, jar) = (project(), TestBundle::new("a").bytes());
        project.write(self.text("{dir}/a.«jar»"), &jar);
        project.write(self.text("{dir}/repository/g/a/1/a-1.jar"), &jar);
        project.write(self.text("{dir}/plain.jar"), zip(&[("p/a.txt", "")]));
        std::fs::copy(
            crate::support::jar("org.apache.felix.configadmin"),
            project.path("admin.jar"),
        )
        .unwrap();
        for (name, template) in sample.files {
            project.write(self.text(name), self.bytes(template));
        }
        project
    }

    fn command(self, project: &Project, command: &[&str], sample: &Sample) -> Invocation {
        let arguments = sample.arguments.iter().map(|argument| self.text(argument));
        arguments.fold(project.command(command).on(Framework::Felix), Invocation::arg)
    }

    /// The plan, without what may differ: the project's folder, and the case of file names.
    fn plan(self, sample: &Sample) -> String {
        let project = self.project(sample);
        let output = self.command(&project, &["plan", "--json"], sample).run();
        assert!(output.code == Some(0) && !output.stderr.contains("warning"), "{self:?}\n{output}");
        output.bundle("a");
        output.stdout.replace(project.directory().to_str().unwrap(), "").to_lowercase()
    }
}

#[test]
fn every_format_gives_the_same_plan_however_it_is_saved() {
    for sample in SAMPLES {
        let expected = Plain.plan(sample);
        for saving in SAVINGS {
            assert_eq!(saving.plan(sample), expected, "{saving:?} {:?}", sample.arguments);
        }
    }
}

#[test]
fn awkward_paths_in_every_format_survive_a_launch() {
    for sample in SAMPLES.iter().chain([&VM_ARGUMENT_FILE]) {
        let project = Plain.project(sample);
        let directory = format!("--working-directory={DIRECTORY}/work");
        let output = Plain.command(&project, &["check", "--json", &directory], sample).run();
        assert_eq!(output.success().bundle("a")["state"], "ACTIVE");
    }
}

#[test]
fn a_vm_argument_file_and_a_lock_file_mean_the_same_however_they_are_saved() {
    let sample = &VM_ARGUMENT_FILE;
    let project = Plain.project(sample);
    Plain.command(&project, &["lock", "-o", "app.lock"], sample).run().success();
    let lock = project.read("app.lock");
    assert!(lock.contains(&format!("file:{DIRECTORY}/plain.jar")), "{lock}");
    let lock = lock.replace("  ", "··").replace(": ", ":·");
    for saving in SAVINGS.into_iter().filter(|saving| *saving != UpperCase) {
        let project = saving.project(sample);
        project.write("app.lock", saving.bytes(&lock));
        saving
            .command(&project, &["plan", "--locked", "--lock-file=app.lock"], sample)
            .run()
            .success();

        project.write("app.lock", saving.bytes("{\n·\"format\":·2\n}\n"));
        let output = saving.command(&project, &["lock", "-o", "app.lock"], sample).run();
        output.exit_code(2).stderr_has("newer format");
    }
}
