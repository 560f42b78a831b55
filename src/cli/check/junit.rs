//! The findings of `check` as JUnit XML, in the dialect of Ant and Surefire that CI systems read.

use std::io;
use std::path::Path;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::findings::Findings;
use crate::cli::exit;
use crate::error::{Diagnostic, Error, Result};
use crate::files::{self, Destination};

const SUITE: &str = "osgi-host check";

struct Case {
    /// `launch`, `bundles`, `services` or `components`; CI systems group by it.
    group: &'static str,
    name: String,
    verdict: Option<(Verdict, String)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Failure,
    Error,
    /// The nearest that JUnit has to a warning.
    Skipped,
}

/// Sees to it that there is a report even if the JVM ends the process, and that no earlier run's
/// success can be taken for ours.
pub(super) fn begin(file: &Path) -> Result<()> {
    let unfinished = Error::launch("the process ended before the check was done");
    let Ok(Destination::Stream(_)) = Destination::of(file) else {
        return write(file, None, Some(&unfinished));
    };
    // A stream takes one document only.
    let stream = file.to_owned();
    exit::leave_last_words(move || drop(write(&stream, None, Some(&unfinished))));
    Ok(())
}

/// `error` is what ended the check, before or after there were findings.
pub(super) fn finish(
    file: &Path,
    findings: Option<&Findings>,
    error: Option<&Error>,
) -> Result<()> {
    exit::withdraw_last_words();
    write(file, findings, error)
}

fn write(file: &Path, findings: Option<&Findings>, error: Option<&Error>) -> Result<()> {
    let mut cases = vec![launch_case(findings, error)];
    cases.extend(findings.into_iter().flat_map(cases_of));
    let log = findings.map_or_else(String::new, |findings| {
        let report = &findings.shown.report;
        [&report.faults[..], &report.warnings].concat().join("\n")
    });
    let table = findings.map(|it| it.shown.to_string()).unwrap_or_default();
    document(&cases, &table, &log)
        .and_then(|xml| files::write_output(file, &xml).map(drop))
        .map_err(|error| {
            let message = format!("cannot write the JUnit report `{}`", file.display());
            Error::input(Diagnostic::new(message).cause(error))
        })
}

/// Fails for whatever fails the check and belongs to no other case.
fn launch_case(findings: Option<&Findings>, error: Option<&Error>) -> Case {
    let unexplained = findings.filter(|findings| {
        let mut verdicts = cases_of(findings).filter_map(|case| case.verdict);
        !findings.shown.report.ok && verdicts.all(|(verdict, _)| verdict == Verdict::Skipped)
    });
    let verdict = match error {
        Some(error) => Some((Verdict::Error, error.to_string())),
        None => {
            unexplained.map(|findings| (Verdict::Failure, findings.shown.report.faults.join("\n")))
        }
    };
    Case { group: "launch", name: "framework".to_owned(), verdict }
}

fn cases_of(findings: &Findings) -> impl Iterator<Item = Case> {
    let failure = |problem: &Option<String>| problem.clone().map(|text| (Verdict::Failure, text));
    let bundles = findings.shown.report.bundles.iter().map(move |bundle| Case {
        group: "bundles",
        name: format!("{} {}", bundle.name(), bundle.version),
        verdict: failure(&bundle.problem),
    });
    let services = findings.shown.services.iter().map(move |service| Case {
        group: "services",
        name: service.filter.clone(),
        verdict: failure(&service.problem),
    });
    let components = findings.components.iter().map(|component| Case {
        group: "components",
        name: component.name.clone(),
        verdict: Some((Verdict::Skipped, component.to_string())),
    });
    bundles.chain(services).chain(components)
}

fn document(cases: &[Case], table: &str, log: &str) -> io::Result<Vec<u8>> {
    let count = |wanted| {
        let verdicts = cases.iter().filter_map(|case| case.verdict.as_ref());
        verdicts.filter(|(verdict, _)| *verdict == wanted).count().to_string()
    };
    let totals = [
        ("name", SUITE.to_owned()),
        ("tests", cases.len().to_string()),
        ("failures", count(Verdict::Failure)),
        ("errors", count(Verdict::Error)),
        ("skipped", count(Verdict::Skipped)),
        ("time", format!("{:.3}", crate::cli::timings::elapsed().as_secs_f32())),
    ];
    let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let totals = totals.iter().map(|(name, value)| (*name, value.as_str()));
    writer.create_element("testsuite").with_attributes(totals).write_inner_content(|writer| {
        cases.iter().try_for_each(|case| write_case(writer, case))?;
        for (element, text) in [("system-out", table), ("system-err", log)] {
            writer.create_element(element).write_text_content(BytesText::new(&legal(text)))?;
        }
        Ok(())
    })?;
    Ok([writer.into_inner(), b"\n".to_vec()].concat())
}

fn write_case(writer: &mut Writer<Vec<u8>>, case: &Case) -> io::Result<()> {
    let name = legal(&case.name);
    let attributes = [("classname", case.group), ("name", &name), ("time", "0")];
    let element = writer.create_element("testcase").with_attributes(attributes);
    let Some((verdict, text)) = &case.verdict else { return element.write_empty().map(drop) };
    let tag = match verdict {
        Verdict::Failure => "failure",
        Verdict::Error => "error",
        Verdict::Skipped => "skipped",
    };
    let text = legal(text);
    let message = ("message", text.lines().next().unwrap_or_default());
    element.write_inner_content(|writer| {
        let element = writer.create_element(tag).with_attribute(message);
        element.write_text_content(BytesText::new(&text)).map(drop)
    })?;
    Ok(())
}

/// XML 1.0 has no way to write most control characters, even escaped.
fn legal(text: &str) -> String {
    let is_illegal = |c| matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    text.replace(is_illegal, "\u{fffd}")
}
