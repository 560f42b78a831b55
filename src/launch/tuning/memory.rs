//! The choices that depend on how much memory there is.

use std::path::Path;

use super::hold::Held;

const INITIAL_HEAP_MIB: u64 = 64;
/// With no more than this, the JVM's own initial heap is as small.
const LARGE_MACHINE_BYTES: u64 = (64 * INITIAL_HEAP_MIB) << 20;
/// From about here, a share of the memory would also raise the JVM's largest heap.
const HUGE_MACHINE_BYTES: u64 = 120 << 30;
/// With this much, a `GCTimeRatio` of 0 allows a hundredth of the time for each 30 MiB of heap.
const PATIENT_MACHINE_BYTES: u64 = 24 << 30;

/// The bytes that this process may use, if that is known.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Memory(Option<u64>);

impl Memory {
    pub fn usable() -> Self {
        Self(usable_memory(Path::new("/")))
    }

    /// The JVM begins with a 64th of the memory, and runs through a share of that before it first
    /// collects, however little the application keeps. The maximum is left as it is. Unlike
    /// `-Xms`, a share yields to any size that is built into the runtime.
    pub fn heap_option(self) -> Option<String> {
        let bytes =
            self.0.filter(|bytes| (LARGE_MACHINE_BYTES + 1..HUGE_MACHINE_BYTES).contains(bytes))?;
        let ten_thousandths = (INITIAL_HEAP_MIB << 20) * 1_000_000 / bytes;
        Some(format!(
            "-XX:InitialRAMPercentage={}.{:04}",
            ten_thousandths / 10_000,
            ten_thousandths % 10_000
        ))
    }

    /// G1 enlarges a heap that takes over a share of the time to collect, and a launch's garbage
    /// would leave a small one larger than the JVM's own. G1 lowers that share as the largest heap
    /// rises, which this makes up for.
    pub fn slow_growth(self) -> Option<Held> {
        let ratio = PATIENT_MACHINE_BYTES.checked_div(self.0?)?.saturating_sub(1);
        Some((c"GCTimeRatio", ratio.try_into().ok()?))
    }

    /// Writing an archive takes up to as much again as the process has, and the kernel would kill
    /// one that went over its limit.
    pub fn has_room_to_archive(self) -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        self.has_room_beside(kibibytes(&status, "VmRSS:"))
    }

    fn has_room_beside(self, used: Option<u64>) -> bool {
        self.0.zip(used).is_none_or(|(limit, used)| limit >= 2 * used)
    }
}

/// Whether one of the user's options decides the initial heap, or chooses a collector with its own rules.
pub(super) fn is_sized_by(options: &[String]) -> bool {
    let words = [
        "InitialHeap",
        "MinHeapSize",
        "RAM",
        "NewSize",
        "NewRatio",
        "OldSize",
        "Container",
        "AggressiveHeap",
        "PreTouch",
        "GCTimeRatio",
    ];
    let is_collector = |name: &str| name.starts_with("Use") && name.ends_with("GC");
    let names = || options.iter().filter_map(|it| super::flag_name(it));
    names().any(|name| {
        is_collector(name)
            || name.starts_with("G1")
            || name == "MaxHeapSize"
            || words.iter().any(|word| name.contains(word))
    }) || options.iter().any(|it| ["-Xms", "-Xmn", "-Xmx"].iter().any(|size| it.starts_with(size)))
}

/// A figure of a file such as `/proc/meminfo`, in bytes.
fn kibibytes(text: &str, label: &str) -> Option<u64> {
    let figure = text.lines().find_map(|line| line.strip_prefix(label))?;
    Some(figure.trim_end_matches("kB").trim().parse::<u64>().ok()? << 10)
}

/// The machine's memory or, if that is lower, a limit of this process's control groups. Linux only.
fn usable_memory(root: &Path) -> Option<u64> {
    let read = |path: &Path| std::fs::read_to_string(root.join(path)).ok();
    let total = kibibytes(&read(Path::new("proc/meminfo"))?, "MemTotal:")?;

    let memberships = read(Path::new("proc/self/cgroup")).unwrap_or_default();
    let groups = memberships.lines().filter_map(|line| line.split_once(":/"));
    let files = groups.flat_map(|(_, group)| Path::new(group).ancestors()).flat_map(|group| {
        let mount = Path::new("sys/fs/cgroup");
        [
            mount.join(group).join("memory.max"),
            mount.join("memory").join(group).join("memory.limit_in_bytes"),
        ]
    });
    files.filter_map(|file| read(&file)?.trim().parse().ok()).chain([total]).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn memory_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            crate::files::write_atomically(&root.path().join(name), text.as_bytes()).unwrap();
        }
        usable_memory(root.path())
    }

    #[test]
    fn only_a_large_machine_gets_a_smaller_heap_and_only_a_full_one_no_archive() {
        let choices =
            |bytes| (Memory(bytes).heap_option(), Memory(bytes).has_room_beside(Some(150 << 20)));
        assert_eq!(choices(None), (None, true));
        assert_eq!(choices(Some(256 << 20)), (None, false));
        assert_eq!(choices(Some(4 << 30)), (None, true));
        assert_eq!(
            choices(Some(8 << 30)),
            (Some("-XX:InitialRAMPercentage=0.7812".to_owned()), true)
        );
        assert_eq!(choices(Some(256 << 30)), (None, true));
    }

    #[test]
    fn a_heap_grows_alike_on_machines_of_any_size() {
        let ratio = |gibibytes: u64| Memory(Some(gibibytes << 30)).slow_growth().unwrap().1;
        assert_eq!([5, 8, 24, 100].map(ratio), [3, 2, 0, 0]);
    }

    #[test]
    fn the_lowest_limit_of_a_container_or_a_slice_counts() {
        let machine = ("proc/meminfo", "MemTotal:       8 kB\nMemFree: 1 kB\n");
        assert_eq!(memory_with(&[]), None);
        assert_eq!(memory_with(&[machine]), Some(8192));

        let service = ("proc/self/cgroup", "0::/a.slice/b.service\n");
        let unlimited = ("sys/fs/cgroup/a.slice/b.service/memory.max", "max\n");
        let slice = ("sys/fs/cgroup/a.slice/memory.max", "4096\n");
        assert_eq!(memory_with(&[machine, service, unlimited]), Some(8192));
        assert_eq!(memory_with(&[machine, service, unlimited, slice]), Some(4096));

        let container = ("proc/self/cgroup", "5:cpu:/docker/1\n4:memory:/docker/1\n");
        let limit = ("sys/fs/cgroup/memory/memory.limit_in_bytes", "2048\n");
        assert_eq!(memory_with(&[machine, container, limit]), Some(2048));
    }
}
