//! One small application in every text and XML format.
//!
//! `·` stands for a blank and `«...»` for a keyword. `{dir}` is a folder with an awkward name,
//! and `{url}` is that name as a URL has it.

pub const DIRECTORY: &str = "a b 100% #1 @2 +é€";
pub const DIRECTORY_IN_URL: &str = "a%20b%20100%25%20%231%20@2%20+%C3%A9%E2%82%AC";

/// Each brings in the bundle `a`, which is `{dir}/a.jar` and `mvn:g/a/1` in `{dir}/repository`.
pub struct Sample {
    pub arguments: &'static [&'static str],
    pub files: &'static [(&'static str, &'static str)],
}

const ADMIN: &str = "admin.jar";
const REPOSITORY: &str = "--repositories={dir}/repository";

pub const SAMPLES: &[Sample] = &[
    Sample {
        arguments: &["list.«txt»"],
        files: &[("list.«txt»", "#·café\n-Dk·=·é€\n\n«file»:{dir}/a.«jar»·@3@«update»\n")],
    },
    Sample {
        arguments: &["all.«composite»"],
        files: &[("all.«composite»", "-Dk=é\n«scan-dir»:{dir}!/a*.«jar»@·2\n")],
    },
    Sample {
        arguments: &["my.«args»"],
        files: &[("my.«args»", "--«startLevel»·9\n--«bd»=x.*,\\\ny.*\n-Dk=é\n{dir}/a.«jar»\n")],
    },
    Sample {
        arguments: &["--config-dir=etc", "{dir}/a.«jar»"],
        files: &[(
            "etc/«org.ops4j.pax.runner.platform.cfg»",
            "«startLevel»·=·9\n«bootDelegation»:·é.*,\\\n·y.*\n«classpath»·{dir}/plain.jar\n",
        )],
    },
    Sample {
        arguments: &["app.«obr»", "--obr-repositories=obr.«xml»"],
        files: &[
            ("app.«obr»", "#·café\na·/·[1,·2)@3\n"),
            (
                "obr.«xml»",
                "<«repository»>\n·<«resource»·«symbolicname»='a'·«version»='1'\n\
                 ·«uri»='{dir}/a.«jar»'/>\n</«repository»>\n",
            ),
        ],
    },
    Sample {
        arguments: &["app.«pom»", REPOSITORY],
        files: &[(
            "app.«pom»",
            "<?xml version='1.0' encoding='UTF-8'?>\n<«project»·xmlns='urn:x'>\n\
             ·<«groupId»>g</«groupId»><«artifactId»>app</«artifactId»>\n\
             ·<«packaging»>«pom»</«packaging»>\n·<«properties»><v>·1·</v><k>é</k></«properties»>\n\
             ·<«dependencies»><«dependency»><«groupId»>g</«groupId»><«artifactId»>\n\
             ··a\n·</«artifactId»><«version»>${v}</«version»><«type»>«jar»</«type»>\n\
             ·</«dependency»></«dependencies»>\n</«project»>\n",
        )],
    },
    Sample {
        arguments: &["«scan-features»:features.«xml»!/app"],
        files: &[(
            "features.«xml»",
            "<«features»>\n·<«feature»·«name»='app'·«version»='1'>\n\
             ··<«bundle»·«start-level»='3'>·«file»:{url}/a.«jar»·</«bundle»>\n\
             ·</«feature»>\n</«features»>\n",
        )],
    },
    Sample {
        arguments: &["«config»:{dir}@«force»", "{dir}/a.«jar»", ADMIN],
        files: &[
            ("{dir}/a.«cfg»", "#·café\nk·=·é€,\\\n·x\n"),
            ("{dir}/b.«config»", "#·café\nk·=·\"é€\"\nl=B[·\\\n·\"«true»\",·\\\n]\n"),
            ("{dir}/c.«json»", "{·//·café\n·\"c\":·{\"k:int[]\":·[1,·2],\n\"l\":·\"é€\"}\n}\n"),
        ],
    },
    Sample {
        arguments: &["platform.«xml»"],
        files: &[(
            "platform.«xml»",
            "<«platform»>\n<«system»>«mvn»:g/framework/1</«system»>\n\
             <«packages»>é,·y</«packages»>\n<«profile»·«name»='p'·«default»='«true»'>\n\
             ·<«bundle»><«url»>{dir}/a.«jar»@3</«url»></«bundle»>\n</«profile»>\n</«platform»>\n",
        )],
    },
    Sample {
        arguments: &["--ee={dir}/ee.«txt»,ee.«properties»", "{dir}/a.«jar»"],
        files: &[
            ("{dir}/ee.«txt»", "#·café\njavax.é·,·\\\n·javax.net\n"),
            ("ee.«properties»", "«org.osgi.framework.system.packages»·=·\\\n·javax.xml·,\n"),
        ],
    },
    Sample {
        arguments: &["app.«bndrun»"],
        files: &[
            (
                "app.«bndrun»",
                "«-include»:·{dir}/more.«bnd»\n«-runbundles»:·\\\n\
                 ·{dir}/a.«jar»;·«version»·=·«file»;«startlevel»=3\n«-runvm»:·-Xss1m·-ea\n",
            ),
            ("{dir}/more.«bnd»", "v·=·é\n«-runproperties»:·k·=·${«def»;v},\\\n·l=2\n"),
        ],
    },
    Sample {
        arguments: &["app.«bndrun»"],
        files: &[
            ("app.«bndrun»", "«-runbundles»:·a;«version»='[1,·2)'\n"),
            (
                "cnf/build.bnd",
                "«-plugin».m:·MavenBndRepository;·«index»=jars.«mvn»;\\\n\
                 ·«releaseUrl»='{dir}/repository'\n",
            ),
            ("cnf/jars.«mvn»", "#·café\ng:a:«jar»:1·#·ours\n"),
        ],
    },
    Sample {
        arguments: &["app.«bndrun»"],
        files: &[
            ("app.«bndrun»", "«-standalone»:·{dir}/index.«xml»\n«-runbundles»:·a\n"),
            (
                "{dir}/index.«xml»",
                "<«repository»·«name»='é'>\n<«resource»>\n<«capability»·«namespace»='osgi.identity'>\n\
                 ·<«attribute»·«name»='osgi.identity'·«value»='a'/></«capability»>\n\
                 <«capability»·«namespace»='osgi.content'>\n\
                 ·<«attribute»·«name»='url'·«value»='../{url}/a.«jar»'/></«capability»>\n\
                 </«resource»>\n</«repository»>\n",
            ),
        ],
    },
    Sample {
        arguments: &["boot.«ini»", "-Dmbs.bundles.base=."],
        files: &[(
            "boot.«ini»",
            "<«main»>\n<«section»><«name»>é</«name»><«level»>·3·</«level»>\n\
             ·<«strategy»><«action»>«install»·-S·-f</«action»></«strategy»>\n\
             ·<«bundle»><«name»>{dir}\\a.«jar»</«name»></«bundle»>\n</«section»>\n</«main»>\n",
        )],
    },
    Sample {
        arguments: &["--settings=settings.«xml»", "--repositories=none@id=corp", "«mvn»:g/a/1"],
        files: &[(
            "settings.«xml»",
            "<«settings»>\n·<«localRepository»>·{dir}/local·</«localRepository»>\n\
             ·<«mirrors»><«mirror»><«id»>é</«id»><«mirrorOf»>x,·corp</«mirrorOf»>\n\
             ··<«url»>«file»:{url}/repository</«url»></«mirror»></«mirrors»>\n</«settings»>\n",
        )],
    },
    Sample {
        arguments: &["«mvn»:g/a/[0,2)", REPOSITORY],
        files: &[(
            "{dir}/repository/g/a/maven-metadata.xml",
            "<«metadata»>\n<!--·é·-->\n<«versioning»><«versions»>\n·<«version»>·1·</«version»>\n\
             </«versions»></«versioning»>\n</«metadata»>\n",
        )],
    },
    Sample {
        arguments: &["«link»:{dir}/a.«link»"],
        files: &[("{dir}/a.«link»", "#·café\n\n·«reference»:«file»:{dir}/a.«jar»\n")],
    },
    Sample {
        arguments: &["«wrap»:{dir}/plain.jar,«file»:{url}/a.«bnd»"],
        files: &[("{dir}/a.«bnd»", "#·é\n«Bundle-SymbolicName»:·a\n«Bundle-Version»·=·\\\n·3\n")],
    },
];

/// `plan` shows such a file only by its name, whereas `lock` reads it.
pub const VM_ARGUMENT_FILE: Sample = Sample {
    arguments: &["--vm-options=@vm.«args»", "{dir}/a.«jar»"],
    files: &[("vm.«args»", "#·café\n-Dk=é·-cp·\"{dir}/\\\n·plain.jar\"\n")],
};
