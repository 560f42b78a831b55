//! Karaf, the JDT language server and Sling Starter, each beside its stock launcher.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::load;
use crate::measure::{Sample, compare, interleave, pairs, peak_memory_at_exit, rounds};
use crate::support::{Jdk, TestBundle, free_port};
use crate::workload::{distribution, scratch};

pub const NAMES: [&str; 3] = ["karaf", "jdtls", "sling"];

const AWAIT_BOOT: &str = r#"Thread thread = new Thread(() -> { try {
        while (context.getAllServiceReferences("org.apache.karaf.features.BootFinished", null) == null
            || context.getBundle(0).adapt(org.osgi.framework.startlevel.FrameworkStartLevel.class).getStartLevel() < 100) Thread.sleep(10);
        System.out.println("READY");
    } catch (Exception stopped) {} });
    thread.setDaemon(true);
    thread.start();"#;

/// One copy of an application, for one of the two launchers.
struct Copy {
    name: &'static str,
    is_ours: bool,
    folder: PathBuf,
    java_home: PathBuf,
    port: u16,
}

pub fn measure(name: &'static str, java_home: &Path) {
    // The language server needs Java 21.
    let java_home = if name == "jdtls" { Jdk::find(25).home } else { java_home.to_owned() };
    let [ours, theirs] = [true, false].map(|is_ours| Copy::new(name, is_ours, &java_home));
    let row = |launch: &str, samples: &[(Sample, Sample)]| {
        let (ready, memory) =
            (compare(samples, |it| it.ready, "ms"), compare(samples, |it| it.memory, "MiB"));
        println!("| {name} | {launch} | {ready} | {memory} |");
    };
    let first = |copy: &Copy| copy.reset().run();
    row("first", &pairs(|| first(&ours), || first(&theirs)));
    row("third and later", &interleave(|| ours.run(), || theirs.run()));
}

pub fn measure_under_load(java_home: &Path) {
    let copies = [true, false].map(|is_ours| Copy::new("sling", is_ours, java_home));
    let row = |launch: &str, prepare: fn(&Copy)| {
        let pair = |_| {
            copies.iter().for_each(prepare);
            let mut servers = copies.each_ref().map(|copy| (copy.start(), copy));
            let addresses = servers.each_ref().map(|(child, copy)| (child.id(), copy.port));
            let [ours, theirs] = load::rates(addresses);
            for (child, copy) in &mut servers {
                copy.terminate(child);
                child.wait().unwrap();
            }
            (ours, theirs)
        };
        let samples = Vec::from_iter((0..rounds()).map(pair));
        println!(
            "{launch} launch under load: {}",
            compare(&samples, |it| *it, "requests a second")
        );
    };
    row("first", |copy| {
        copy.reset();
    });
    // The second launch writes the archive.
    copies[0].run();
    row("third", |_| {});
}

impl Copy {
    fn new(name: &'static str, is_ours: bool, java_home: &Path) -> Self {
        let folder = scratch(&format!("{name}-{}", if is_ours { "ours" } else { "stock" }));
        let copy =
            Self { name, is_ours, folder, java_home: java_home.to_owned(), port: free_port() };
        copy.reset();
        copy
    }

    /// As it is unpacked, with no storage and no cache.
    fn reset(&self) -> &Self {
        let (app, run) =
            (self.folder.join("app"), |it: &mut Command| assert!(it.status().unwrap().success()));
        let _ = std::fs::remove_dir_all(&self.folder);
        std::fs::create_dir_all(&app).unwrap();
        if self.name == "jdtls" {
            run(Command::new("cp").arg("-r").arg(distribution("eclipse/jdtls/.")).arg(&app));
        } else if self.name == "karaf" {
            let archive = distribution("karaf/apache-karaf-4.4.8.tar.gz");
            run(Command::new("tar")
                .args(["--strip-components=1", "-xzf"])
                .arg(archive)
                .current_dir(&app));
            let probe = TestBundle::new("probe").imports("org.osgi.framework.startlevel");
            probe.activator(AWAIT_BOOT, "").write_to(app.join("system/bench/probe/1/probe-1.jar"));
            let startup =
                std::fs::File::options().append(true).open(app.join("etc/startup.properties"));
            startup.unwrap().write_all(b"\nmvn\\:bench/probe/1 = 5\n").unwrap();
        }
        self
    }

    fn command(&self) -> Command {
        let (java, starter) = (self.java_home.join("bin/java"), distribution("sling/starter.json"));
        let mut command = Command::new(match self.name {
            _ if self.is_ours => env!("CARGO_BIN_EXE_osgi-host").into(),
            "karaf" => self.folder.join("app/bin/karaf"),
            "jdtls" => self.folder.join("app/jdtls"),
            _ => java.clone(),
        });
        match (self.name, self.is_ours) {
            ("sling", true) => command.args(["run", "--offline"]).arg(starter).arg("--"),
            (_, true) => command.args(["run", "--offline", "app", "--"]),
            ("sling", false) => {
                command.arg("-jar").arg(distribution("sling/launcher.jar")).arg("-f").arg(starter)
            }
            ("jdtls", false) => command.args(["--launcher.suppressErrors", "-vm"]).arg(java),
            _ => &mut command,
        };
        let repository = format!("file:{}", distribution("sling/repository").display());
        match self.name {
            "karaf" => command.arg("server"),
            "jdtls" => command.args(["-data", "workspace"]),
            _ => command.args([
                "-u",
                &repository,
                "-D",
                &format!("org.osgi.service.http.port={}", self.port),
            ]),
        };
        command.current_dir(&self.folder).env_clear().env("PATH", "/usr/bin:/bin");
        command.env("LANG", "C.UTF-8").env("HOME", &self.folder).env("JAVA_HOME", &self.java_home);
        command
    }

    fn start(&self) -> Child {
        let log = std::fs::File::create(self.folder.join("log")).unwrap();
        let output =
            if self.name == "sling" { log.try_clone().unwrap().into() } else { Stdio::piped() };
        self.command().stdin(Stdio::piped()).stdout(output).stderr(log).spawn().unwrap()
    }

    fn run(&self) -> Sample {
        Command::new("sync").status().unwrap();
        let (began, mut child) = (Instant::now(), self.start());
        let mut output = child.stdout.take().map(BufReader::new);
        let mut await_text = |text: &str, end: u8| {
            let mut pieces = output.as_mut().unwrap().split(end).map(Result::unwrap);
            let found = pieces.any(|piece| String::from_utf8_lossy(&piece).contains(text));
            assert!(found, "{} failed; see {}/log", self.name, self.folder.display());
        };
        match self.name {
            "karaf" => await_text("READY", b'\n'),
            "jdtls" => {
                send(&mut child, r#""id":1,"method":"initialize","params":{"capabilities":{}}"#);
                await_text("capabilities", b'}');
            }
            _ => load::await_sling(self.port),
        }
        let ready = began.elapsed().as_secs_f64() * 1e3;
        // The application has a moment to finish starting, as one that is used would.
        std::thread::sleep(Duration::from_millis(500));
        if self.name == "jdtls" {
            // An `exit` that overtakes the answer leaves the server running for a minute.
            send(&mut child, r#""id":2,"method":"shutdown""#);
            await_text(r#""id":2"#, b'}');
            send(&mut child, r#""method":"exit""#);
        } else {
            self.terminate(&child);
        }
        output.map(|mut it| std::io::copy(&mut it, &mut std::io::sink()));
        Sample { ready, memory: peak_memory_at_exit(child), ..Sample::default() }
    }

    fn terminate(&self, child: &Child) {
        // Karaf's script has the JVM as its child.
        let noted = std::fs::read_to_string(self.folder.join("app/karaf.pid"));
        Command::new("kill").arg(noted.unwrap_or(child.id().to_string()).trim()).status().unwrap();
    }
}

fn send(server: &mut Child, message: &str) {
    let body = format!(r#"{{"jsonrpc":"2.0",{message}}}"#);
    write!(server.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
}
