//! The built-in macros that describe this machine and the present moment.

use jiff::Timestamp;

/// The `osgi.native` capability of this machine, with the aliases that bundles use.
pub(super) fn native_capability() -> String {
    let system = match std::env::consts::OS {
        "linux" => "Linux",
        "macos" => "MacOSX,Mac OS X",
        "windows" => "Win32,Windows",
        other => other,
    };
    let processor = match std::env::consts::ARCH {
        "x86_64" => "x86-64,amd64,em64t,x86_64",
        "x86" => "x86,pentium,i386,i486,i586,i686",
        "aarch64" => "aarch64,arm64",
        other => other,
    };
    let kernel = std::fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
    let numbers = kernel.split(|c: char| !c.is_ascii_digit()).take_while(|part| !part.is_empty());
    let version = numbers.chain(["0"; 3]).take(3).collect::<Vec<_>>().join(".");
    let locale = std::env::var("LANG").unwrap_or_default();
    let language = locale.split_once('_').map_or("en", |(language, _)| language);
    format!(
        "osgi.native;osgi.native.osname:List<String>=\"{system}\";\
         osgi.native.osversion:Version=\"{version}\";\
         osgi.native.processor:List<String>=\"{processor}\";osgi.native.language={language}"
    )
}

/// The time in UTC, or that of `SOURCE_DATE_EPOCH`, in the numeric fields of Java's date format.
pub(super) fn time_stamp(format: &str) -> String {
    const FIELDS: [(&str, &str); 8] = [
        ("yyyy", "%Y"),
        ("yy", "%y"),
        ("MM", "%m"),
        ("dd", "%d"),
        ("HH", "%H"),
        ("mm", "%M"),
        ("ss", "%S"),
        ("SSS", "%3f"),
    ];
    let fixed = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|text| text.parse().ok());
    let time = fixed.and_then(|second| Timestamp::from_second(second).ok());
    let time = time.unwrap_or_else(Timestamp::now);
    let fill = |text: String, (field, code): &(&str, &str)| {
        text.replace(field, &time.strftime(*code).to_string())
    };
    let piece = |(position, piece): (usize, &str)| match position % 2 {
        0 => FIELDS.iter().fold(piece.to_owned(), fill),
        _quoted => piece.to_owned(),
    };
    format.split('\'').enumerate().map(piece).collect()
}
