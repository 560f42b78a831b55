//! The bundles of the model test, and the ways in which their list can be edited or damaged.

use crate::support::{Project, TestBundle};

/// Two versions of `db` run side by side, and `agent` installs `guest`.
pub const JARS: [&str; 5] = ["a", "b", "db1", "db2", "agent"];

/// Prints `read <jar> <token>` for each token in its data area, then adds one and prints
/// `wrote <token>`. A token is `<jar>_<beside or alone>_<random>`.
const KEEPER: &str = r#"String jar = context.getBundle().getHeaders().get("Jar");
    java.io.File area = context.getDataFile("");
    StringBuilder found = new StringBuilder("read " + jar);
    for (java.io.File file : area.listFiles()) {
        if (file.getName().endsWith(".token")) {
            found.append(" " + new String(java.nio.file.Files.readAllBytes(file.toPath())));
        }
    }
    System.out.println(found);
    int versions = 0;
    for (Bundle other : context.getBundles()) if (name.equals(other.getSymbolicName())) versions++;
    String token = jar + (versions > 1 ? "_beside_" : "_alone_") + Long.toHexString(new Random().nextLong());
    java.nio.file.Path next = java.nio.file.Files.write(new java.io.File(area, "next").toPath(), token.getBytes());
    java.nio.file.Files.move(next, next.resolveSibling(token + ".token"));
    System.out.println("wrote " + token);
    if (jar.equals("agent")) context.installBundle(context.getProperty("guest")).start();"#;

#[derive(Debug, Clone)]
pub struct Input {
    /// Parallel to [`JARS`].
    pub listed: [bool; 5],
    pub major_version_of_a: u32,
    pub slip: Option<Slip>,
}

#[derive(Debug, Clone, Copy)]
pub enum Slip {
    EmptyList,
    /// Only so many bytes of the list are written.
    TornList(usize),
    TornJar,
    /// `a` needs a package that nobody has.
    Unresolvable,
    /// Another bundle has been copied over `a.jar`.
    WrongJar,
}

impl Input {
    pub fn complete() -> Self {
        Self { listed: [true; 5], major_version_of_a: 1, slip: None }
    }

    pub fn write(&self, project: &Project) {
        let keeper = |jar, name| TestBundle::new(name).header("Jar", jar).activator(KEEPER, "");
        for jar in ["b", "agent", "guest"] {
            project.add(&keeper(jar, jar));
        }
        keeper("db1", "db").write_to(project.path("db1.jar"));
        keeper("db2", "db").version("2").write_to(project.path("db2.jar"));
        let a = keeper("a", "a").version(&self.major_version_of_a.to_string());
        let a = match self.slip {
            Some(Slip::TornJar) => a.bytes()[..300].to_vec(),
            Some(Slip::Unresolvable) => a.imports("absent").bytes(),
            Some(Slip::WrongJar) => keeper("other", "other").bytes(),
            _ => a.bytes(),
        };
        project.write("a.jar", a);

        let listed = JARS.iter().zip(self.listed).filter(|(_, is_listed)| *is_listed);
        let mut list: String = listed.map(|(jar, _)| format!("{jar}.jar@update\n")).collect();
        match self.slip {
            Some(Slip::EmptyList) => list.clear(),
            Some(Slip::TornList(length)) => list.truncate(length),
            _ => {}
        }
        project.write("app.txt", list);
        project.write("runner.args", format!("-Dguest={}\n", project.url("guest.jar")));
    }
}

pub fn jar_of(token: &str) -> &str {
    token.split('_').next().unwrap()
}

/// As `state restore` names a bundle of the complete list that can read the token.
pub fn writer_of(token: &str) -> &str {
    match jar_of(token) {
        "db1" => "db@1.0.0",
        "db2" => "db@2.0.0",
        "other" => "b",
        name => name,
    }
}
