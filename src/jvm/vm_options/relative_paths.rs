//! Relative paths in options, for a VM that runs elsewhere than where they were typed.

use std::path::Path;

use super::VmOptions;

#[derive(Clone, Copy)]
enum Role {
    /// Must exist.
    Input,
    /// Its folder must exist.
    Output,
}

/// Where the paths are in what follows an option's prefix.
#[derive(Clone, Copy)]
enum Shape {
    Whole(Role),
    /// `path[=arguments]`
    Agent,
    /// Inputs, separated as in a class path.
    SearchPath,
    /// `module=` and a search path.
    Patch,
    /// Inputs that commas separate, each a path or a `file:` URL.
    Locations,
    /// `key=value,key=value` for the flight recorder.
    Recorder,
    /// `what:[file=]path:decorators:options`
    Log,
}

const INPUT: Shape = Shape::Whole(Role::Input);
const OUTPUT: Shape = Shape::Whole(Role::Output);
const PATH_SEPARATOR: char = if cfg!(windows) { ';' } else { ':' };

/// The first prefix that fits decides. No other `-D` value is known to be a path.
const OPTIONS: &[(&str, Shape)] = &[
    ("-javaagent:", Shape::Agent),
    ("-agentpath:", Shape::Agent),
    ("--module-path=", Shape::SearchPath),
    ("--upgrade-module-path=", Shape::SearchPath),
    ("--patch-module=", Shape::Patch),
    ("-Xbootclasspath:", Shape::SearchPath),
    ("-Xbootclasspath/a:", Shape::SearchPath),
    ("-Xbootclasspath/p:", Shape::SearchPath),
    ("-XX:SharedArchiveFile=", Shape::SearchPath),
    ("-XX:SharedClassListFile=", INPUT),
    ("-XX:AOTCache=", INPUT),
    ("-XX:Flags=", INPUT),
    ("-XX:VMOptionsFile=", INPUT),
    ("-XX:CompileCommandFile=", INPUT),
    ("-XX:CompilerDirectivesFile=", INPUT),
    ("-XX:StartFlightRecording=", Shape::Recorder),
    ("-XX:StartFlightRecording:", Shape::Recorder),
    ("-XX:FlightRecorderOptions=", Shape::Recorder),
    ("-XX:FlightRecorderOptions:", Shape::Recorder),
    ("-Xlog:", Shape::Log),
    ("-Xloggc:", OUTPUT),
    ("-XX:HeapDumpPath=", OUTPUT),
    ("-XX:ErrorFile=", OUTPUT),
    ("-XX:LogFile=", OUTPUT),
    ("-XX:ReplayDataFile=", OUTPUT),
    ("-XX:PerfDataSaveFile=", OUTPUT),
    ("-XX:ArchiveClassesAtExit=", OUTPUT),
    ("-XX:DumpLoadedClassList=", OUTPUT),
    ("-XX:AOTCacheOutput=", OUTPUT),
    ("-Djava.library.path=", Shape::SearchPath),
    ("-Djna.library.path=", Shape::SearchPath),
    ("-Djava.ext.dirs=", Shape::SearchPath),
    ("-Djava.endorsed.dirs=", Shape::SearchPath),
    ("-Djava.io.tmpdir=", INPUT),
    ("-Djava.util.logging.config.file=", INPUT),
    ("-Djavax.net.ssl.trustStore=", INPUT),
    ("-Djavax.net.ssl.keyStore=", INPUT),
    ("-Djava.security.krb5.conf=", INPUT),
    ("-Djava.security.policy==", Shape::Locations),
    ("-Djava.security.policy=", Shape::Locations),
    ("-Djava.security.properties==", Shape::Locations),
    ("-Djava.security.properties=", Shape::Locations),
    ("-Djava.security.auth.login.config==", Shape::Locations),
    ("-Djava.security.auth.login.config=", Shape::Locations),
    ("-Dcom.sun.management.config.file=", INPUT),
    ("-Dcom.sun.management.jmxremote.access.file=", INPUT),
    ("-Dcom.sun.management.jmxremote.password.file=", INPUT),
    ("-Dcom.sun.management.jmxremote.ssl.config.file=", INPUT),
    ("-Dlog4j.configuration=", Shape::Locations),
    ("-Dlog4j.configurationFile=", Shape::Locations),
    ("-Dlog4j2.configurationFile=", Shape::Locations),
    ("-Dlogback.configurationFile=", Shape::Locations),
];

impl VmOptions {
    /// Makes absolute each path that leads nowhere from `current`, the directory that the VM will
    /// run in, but somewhere from `base`. Both must exist.
    pub fn anchor_paths(&mut self, base: &Path, current: &Path) {
        let directories = Directories { base, current };
        for option in &mut self.options {
            let known = OPTIONS.iter().find(|(prefix, _)| option.starts_with(prefix));
            if let Some((prefix, shape)) = known {
                *option = format!("{prefix}{}", directories.value(&option[prefix.len()..], *shape));
            }
        }
    }
}

struct Directories<'a> {
    base: &'a Path,
    current: &'a Path,
}

impl Directories<'_> {
    fn value(&self, value: &str, shape: Shape) -> String {
        let input = |path: &str| self.path(path, Role::Input);
        match (shape, value.split_once('=')) {
            (Shape::Whole(role), _) => self.path(value, role),
            (Shape::Agent, Some((jar, arguments))) => format!("{}={arguments}", input(jar)),
            (Shape::Agent, None) => input(value),
            (Shape::SearchPath, _) => each(value, PATH_SEPARATOR, input),
            (Shape::Patch, Some((module, paths))) => {
                format!("{module}={}", self.value(paths, Shape::SearchPath))
            }
            (Shape::Patch, None) => value.to_owned(),
            (Shape::Locations, _) => each(value, ',', |item| match item.strip_prefix("file:") {
                Some(path) => format!("file:{}", input(path)),
                None => input(item),
            }),
            (Shape::Recorder, _) => each(value, ',', |item| self.recorder_setting(item)),
            (Shape::Log, _) => self.log(value).unwrap_or_else(|| value.to_owned()),
        }
    }

    fn recorder_setting(&self, setting: &str) -> String {
        match setting.split_once('=') {
            // These two are the JDK's own, whatever files there are.
            Some(("settings", "default" | "profile")) => setting.to_owned(),
            Some(("settings", path)) => format!("settings={}", self.path(path, Role::Input)),
            Some((key @ ("filename" | "repository" | "dumppath"), path)) => {
                format!("{key}={}", self.path(path, Role::Output))
            }
            _ => setting.to_owned(),
        }
    }

    fn log(&self, value: &str) -> Option<String> {
        let (what, output) = value.split_once(':')?;
        let output = output.strip_prefix("file=").unwrap_or(output);
        let (path, rest) = match output.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"')?,
            None => output.split_at(output.find(':').unwrap_or(output.len())),
        };
        let anchored = self.path(path, Role::Output);
        (anchored != path).then(|| format!("{what}:file=\"{anchored}\"{rest}"))
    }

    fn path(&self, path: &str, role: Role) -> String {
        let needed = match role {
            Role::Input => Some(Path::new(path)),
            // With a final separator, the whole of it is a folder.
            Role::Output if path.ends_with(std::path::is_separator) => Some(Path::new(path)),
            Role::Output if self.base.join(path).is_dir() => Some(Path::new(path)),
            Role::Output => Path::new(path).parent(),
        };
        let is_only_at_base = needed.is_some_and(|needed| {
            !self.current.join(needed).exists() && self.base.join(needed).exists()
        });
        match self.base.join(path).to_str() {
            Some(absolute) if is_only_at_base => absolute.to_owned(),
            _ => path.to_owned(),
        }
    }
}

fn each(list: &str, separator: char, change: impl Fn(&str) -> String) -> String {
    list.split(separator).map(change).collect::<Vec<_>>().join(&separator.to_string())
}
