//! `fixtures/pack-N/payload` is all that follows the launcher in a file of pack format N. It was
//! packed from `fixtures/lock-1` with
//! `--name=shop --use-persisted-state --stop-timeout=5 '-Dshop.port=${PORT}' -- --verbose`.

use serde_json::json;
use sha2::{Digest, Sha256};

use crate::support::{Project, TestBundle};
use crate::{edited_copy, pack};

const TRAILER: usize = 92;

/// Where the trailer says that the files and the index begin.
fn offsets(packed: &[u8]) -> [u64; 2] {
    let trailer = &packed[packed.len() - TRAILER..];
    [0, 8].map(|at| u64::from_le_bytes(trailer[at..at + 8].try_into().unwrap()))
}

/// The offsets and the checksum depend on the launcher. All other bytes stay as they were.
fn replace_payload(packed: &mut Vec<u8>, payload: &[u8]) {
    let ([launcher, _], [files, index]) = (offsets(packed), offsets(payload));
    let (body, trailer) = payload.split_at(payload.len() - TRAILER);
    packed.truncate(launcher as usize);
    packed.extend(body);
    packed.extend([launcher, launcher + index - files].map(u64::to_le_bytes).concat());
    packed.extend(&trailer[16..20]);
    let digits = Sha256::digest(&packed).into_iter().map(|byte| format!("{byte:02x}"));
    packed.extend(digits.flat_map(String::into_bytes));
    packed.extend(&trailer[84..]);
}

#[test]
fn a_payload_of_format_1_opens_and_unpacks() {
    opens_and_unpacks(include_bytes!("fixtures/pack-1/payload"));
}

#[test]
fn a_payload_of_format_2_opens_and_unpacks() {
    opens_and_unpacks(include_bytes!("fixtures/pack-2/payload"));
}

fn opens_and_unpacks(payload: &[u8]) {
    let project = Project::new();
    project.add(&TestBundle::new("a"));
    let old = edited_copy(&project, &pack(&project, "new", &["a.jar"]), "old", |packed| {
        replace_payload(packed, payload)
    });
    let command = project.program(old, &["--osgi-host", "plan", "--json"]);
    let output = command.env("PORT", "9090").run().success().stdout_has("osgi-host/shop");
    assert_eq!(output.table(&["source", "version", "start_level"]), ["packed:shop 1.2.0 3"]);
    let plan = output.json();
    assert_eq!(plan["properties"], json!({"shop.port": "9090"}));
    assert_eq!(plan["program_arguments"], json!(["--verbose"]));
    assert_eq!(plan["keep_state"], true);

    let jar = url::Url::parse(plan["class_path_after"][0].as_str().unwrap()).unwrap();
    let jar = std::fs::File::open(jar.to_file_path().unwrap()).unwrap();
    let mut jar = zip::ZipArchive::new(jar).unwrap();
    let unpacked = std::io::read_to_string(jar.by_name("shop.properties").unwrap()).unwrap();
    assert_eq!(unpacked, include_str!("fixtures/lock-1/conf/shop.properties"));
}
