//! Linking a minimal Java runtime with the JDK's own tools, inside this process.

mod modules;

use super::Contents;
use crate::error::{Diagnostic, Error, Result};
use crate::jvm::locate::JavaRuntime;
use crate::jvm::{Arg, Class, Object, jdk};

/// The first release whose `jdeps` can pass over the optional dependencies that bundles have.
const OLDEST_FEATURE: u32 = 11;

/// A JDK that is recent enough to link with.
#[derive(Debug)]
pub(crate) struct Linker<'a>(&'a JavaRuntime);

impl<'a> Linker<'a> {
    pub fn new(java: &'a JavaRuntime) -> Result<Self> {
        match java.feature >= OLDEST_FEATURE {
            true => Ok(Self(java)),
            false => Err(Self(java).unfit("it is too old")),
        }
    }

    /// Embeds a runtime with the modules that `contents` needs. This JDK's JVM must be running.
    pub fn link_into(&self, contents: &mut Contents) -> Result<()> {
        let modules = modules::needed(contents, self)?.join(",");
        tracing::info!("linking Java {} with {modules}", self.0.version);
        let home = contents.files.scratch.path().join("java");
        // `--strip-debug` would start `objcopy`, and `--generate-cds-archive` would start `java`.
        let options =
            ["--no-header-files", "--no-man-pages", "--add-modules", &modules, "--output"];
        self.run("jlink", &[&options[..], &[&home.to_string_lossy()]].concat())?;
        contents.add_java(&home)
    }

    /// Returns what the tool printed.
    fn run(&self, tool: &str, arguments: &[&str]) -> Result<String> {
        let provider: Object = Class::named("java/util/spi/ToolProvider")?.call(
            "findFirst",
            "(Ljava/lang/String;)Ljava/util/Optional;",
            &[Arg::Text(tool)],
        )?;
        let provider: Option<Object> =
            provider.call("orElse", "(Ljava/lang/Object;)Ljava/lang/Object;", &[Arg::Null])?;
        let provider = provider.ok_or_else(|| self.unfit(&format!("it has no `{tool}`")))?;
        let printed = Class::named("java/io/StringWriter")?.construct("()V", &[])?;
        let writer = Class::named("java/io/PrintWriter")?
            .construct("(Ljava/io/Writer;)V", &[Arg::Object(&printed)])?;
        let status: i32 = provider.call(
            "run",
            "(Ljava/io/PrintWriter;Ljava/io/PrintWriter;[Ljava/lang/String;)I",
            &[
                Arg::Object(&writer),
                Arg::Object(&writer),
                Arg::Object(&jdk::string_array(arguments)?),
            ],
        )?;
        let printed = printed.to_text()?;
        match status {
            0 => Ok(printed),
            _ => Err(self.unfit(&format!("`{tool}` failed: {}", printed.trim()))),
        }
    }

    fn unfit(&self, cause: &str) -> Error {
        let message = format!("cannot link a runtime with the Java in `{}`", self.0.home.display());
        Error::launch(Diagnostic::new(message).cause(cause).hint(format!(
            "name a full JDK {OLDEST_FEATURE} or later with `--java-home`, \
             or embed a ready runtime with `--with-java=DIR`"
        )))
    }
}
