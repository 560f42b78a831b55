//! The applications that are launched. Each ends with a bundle that stops the framework.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::measure::await_200;
use crate::support::{TestBundle, free_port, in_repository, jar, zip};

/// Stops the framework once that has started and, if there is such a property, that file exists.
const FINISH: &str = r#"String awaited = context.getProperty("bench.awaited");
    Bundle system = context.getBundle(0);
    if (awaited == null) System.out.println("READY");
    new Thread(() -> { try {
        while (system.getState() != Bundle.ACTIVE || (awaited != null && !new java.io.File(awaited).delete())) Thread.sleep(5);
        system.stop();
    } catch (Exception failure) { failure.printStackTrace(); } }).start();"#;

pub struct Workload {
    pub name: String,
    pub java_home: PathBuf,
    /// Emptied at first, and left behind for profiling.
    pub folder: PathBuf,
    /// In start order, which is also that of their names.
    pub jars: Vec<PathBuf>,
    pub properties: Vec<(&'static str, String)>,
    port: u16,
}

impl Workload {
    pub fn named(name: &str, java_home: &Path) -> Self {
        let bundles = match name {
            "web" => web(),
            "real" => fetched()
                .into_iter()
                .filter(|jar| *jar != felix_main())
                .map(|jar| std::fs::read(jar).unwrap())
                .collect(),
            count => generated(count.parse().unwrap()),
        };
        Self::of(name, java_home, bundles)
    }

    pub fn of(name: &str, java_home: &Path, mut bundles: Vec<Vec<u8>>) -> Self {
        let folder = scratch(name);
        let _ = std::fs::remove_dir_all(&folder);
        std::fs::create_dir_all(folder.join("bundles")).unwrap();
        bundles.push(TestBundle::new("finish").activator(FINISH, "").bytes());
        let write = |(index, bytes): (usize, &Vec<u8>)| {
            let path = folder.join(format!("bundles/{index:04}.jar"));
            std::fs::write(&path, bytes).map(|()| path).unwrap()
        };
        let (jars, port) = (bundles.iter().enumerate().map(write).collect(), free_port());
        let mut properties = vec![
            ("org.apache.felix.http.host", "127.0.0.1".to_owned()),
            ("org.osgi.service.http.port", port.to_string()),
            ("org.slf4j.simpleLogger.defaultLogLevel", "warn".to_owned()),
        ];
        if name == "web" {
            properties.push(("bench.awaited", folder.join("done").display().to_string()));
        }
        Self {
            name: name.to_owned(),
            java_home: java_home.to_owned(),
            folder,
            jars,
            properties,
            port,
        }
    }

    /// A program that runs in the workload's folder with no settings from the environment.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command
            .current_dir(&self.folder)
            .env_clear()
            .env("LANG", "C.UTF-8")
            .env("HOME", &self.folder);
        command.env("JAVA_HOME", &self.java_home).env("PATH", self.java_home.join("bin"));
        command
    }

    /// For the web application, waits for the first HTTP 200. The others say when they are ready.
    pub fn await_ready(&self) -> bool {
        if self.name != "web" {
            return false;
        }
        let (pause, limit) = (Duration::from_millis(5), Duration::from_secs(60));
        await_200(self.port, "GET / HTTP/1.0\r\n\r\n", pause, limit);
        std::fs::write(self.folder.join("done"), "").unwrap();
        true
    }
}

/// Something that `.ci/distributions` has fetched.
pub fn distribution(name: &str) -> PathBuf {
    let path = in_repository("target/distributions").join(name);
    assert!(path.exists(), "run .ci/distributions first");
    path
}

pub fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("startup").join(name)
}

/// The jars of `pom.xml` beside this file, by name.
fn fetched() -> Vec<PathBuf> {
    let folder = scratch("jars");
    if !folder.exists() {
        let mut mvn = Command::new("mvn");
        mvn.args([
            "-B",
            "-q",
            "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies",
            "-DexcludeTransitive",
            "-f",
        ]);
        mvn.arg(in_repository("benches/startup/pom.xml"))
            .arg(format!("-DoutputDirectory={}", folder.display()));
        assert!(mvn.status().unwrap().success());
    }
    let mut jars: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    jars.sort();
    jars
}

pub fn felix_main() -> PathBuf {
    fetched()
        .into_iter()
        .find(|jar| jar.to_string_lossy().contains("org.apache.felix.main"))
        .unwrap()
}

/// The README's bundles in level order, with the site as a jar, which every launcher can take.
fn web() -> Vec<Vec<u8>> {
    let site = in_repository("examples/web/site");
    let files = ["META-INF/MANIFEST.MF", "OSGI-INF/home.xml", "pages/index.html"];
    let site = zip(&files.map(|name| (name, std::fs::read(site.join(name)).unwrap())));
    let list = std::fs::read_to_string(in_repository("examples/web/app.txt")).unwrap();
    let mut entries: Vec<_> = list
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.rsplit_once('@'))
        .collect();
    entries.sort_by_key(|(_, level)| *level);
    let bytes = |(url, _): &(&str, &str)| match url.strip_prefix("mvn:") {
        Some(coordinates) => std::fs::read(jar(coordinates.split('/').nth(1).unwrap())).unwrap(),
        None => site.clone(),
    };
    entries.iter().map(bytes).collect()
}

/// Bundles that each export a package, and whose activators call into up to three earlier ones.
pub fn generated(count: usize) -> Vec<Vec<u8>> {
    let providers = |n: usize| {
        let mut earlier: Vec<usize> =
            [n / 2, n / 3, n.saturating_sub(1)].into_iter().filter(|other| *other < n).collect();
        earlier.sort_unstable();
        earlier.dedup();
        earlier
    };
    let with_source = |all: TestBundle, n: usize| {
        let calls: String =
            providers(n).iter().map(|other| format!("p{other}.Part.use();")).collect();
        let text = format!(
            "package p{n}; import org.osgi.framework.*; public class Part implements BundleActivator {{
                public static void use() {{}}
                public void start(BundleContext context) {{ {calls} }}
                public void stop(BundleContext context) {{}} }}"
        );
        all.source(&format!("p{n}.Part"), &text)
    };
    // One compilation for all, then one class for each.
    let mut classes = zip::ZipArchive::new(Cursor::new(
        (0..count).fold(TestBundle::new("all"), with_source).bytes(),
    ))
    .unwrap();
    let bundle = |n: usize| {
        let (name, mut class) = (format!("p{n}/Part.class"), Vec::new());
        classes.by_name(&name).unwrap().read_to_end(&mut class).unwrap();
        let bundle = TestBundle::new(&format!("b{n}"))
            .exports(&format!("p{n};version=1"))
            .imports("org.osgi.framework");
        let bundle = providers(n)
            .iter()
            .fold(bundle, |bundle, other| bundle.imports(&format!("p{other};version=\"[1,2)\"")));
        bundle.header("Bundle-Activator", &format!("p{n}.Part")).resource(&name, class).bytes()
    };
    (0..count).map(bundle).collect()
}
