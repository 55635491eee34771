//! How much memory the process may still take. The default limits on size follow it.

use std::path::Path;
use std::sync::OnceLock;

/// The bytes that this process could still take when it first asked, or `None` where the system
/// does not say (anywhere but on Linux).
///
/// It is the least of the machine's available memory, the room in the process's control group and
/// in each group above it, and the room under `ulimit -v` and `ulimit -d`. It is measured once, so
/// that every limit of a run is a share of one figure.
pub fn available_memory() -> Option<u64> {
    static BYTES: OnceLock<Option<u64>> = OnceLock::new();
    *BYTES.get_or_init(|| measure(&|path| std::fs::read_to_string(path).ok()))
}

/// Gives the text of one of the system's files.
type Files<'a> = dyn Fn(&Path) -> Option<String> + 'a;

fn measure(files: &Files) -> Option<u64> {
    let read = |path: &str| files(Path::new(path)).unwrap_or_default();
    let kibibytes = |text: &str, label| Some(figure(text, label)?.saturating_mul(1024));
    let (limits, status) = (read("/proc/self/limits"), read("/proc/self/status"));
    let under = |limit, used| {
        Some(figure(&limits, limit)?.saturating_sub(kibibytes(&status, used).unwrap_or(0)))
    };
    let groups = read("/proc/self/cgroup");
    [
        kibibytes(&read("/proc/meminfo"), "MemAvailable:"),
        under("Max address space", "VmSize:"),
        under("Max data size", "VmData:"),
    ]
    .into_iter()
    .chain(groups.lines().map(|line| room_in_groups(line, files)))
    .flatten()
    .min()
}

/// The least room in the group that a line of `/proc/self/cgroup` names, and in those above it.
fn room_in_groups(line: &str, files: &Files) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let (root, [limit, usage], cached) = if controllers.is_empty() {
        let names = ["memory.max", "memory.current"];
        ("/sys/fs/cgroup", names, ["inactive_file ", "active_file "])
    } else if controllers.split(',').any(|name| name == "memory") {
        let names = ["memory.limit_in_bytes", "memory.usage_in_bytes"];
        let cached = ["total_inactive_file ", "total_active_file "];
        ("/sys/fs/cgroup/memory", names, cached)
    } else {
        return None;
    };
    // A container may see its own group at the root, where the walk ends.
    Path::new(group.trim_start_matches('/'))
        .ancestors()
        .filter_map(|group| {
            let read = |name| files(&Path::new(root).join(group).join(name));
            let limit = figure(&read(limit)?, "")?;
            let used = read(usage).and_then(|text| figure(&text, "")).unwrap_or(0);
            // Cached files count as used, but the system gives their pages back on demand.
            let stat = read("memory.stat").unwrap_or_default();
            let cached: u64 = cached.iter().filter_map(|label| figure(&stat, label)).sum();
            Some(limit.saturating_sub(used.saturating_sub(cached)))
        })
        .min()
}

/// The number after `label` at the start of a line. A word such as `unlimited` gives none.
fn figure(text: &str, label: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:  8000 kB\n");

    fn with(files: &[(&str, &str)]) -> Option<u64> {
        measure(&|path| {
            let found = files.iter().find(|(name, _)| Path::new(name) == path);
            found.map(|(_, text)| text.to_string())
        })
    }

    #[test]
    fn the_least_room_counts() {
        assert_eq!(with(&[]), None);
        assert_eq!(with(&[MACHINE]), Some(8000 * 1024));
        let limits = "Max data size  unlimited  unlimited  bytes\n\
                      Max address space  5000000  unlimited  bytes\n";
        let capped = [
            MACHINE,
            ("/proc/self/limits", limits),
            ("/proc/self/status", "VmSize:\t 1000 kB\nVmData:\t 9 kB\n"),
        ];
        assert_eq!(with(&capped), Some(5_000_000 - 1000 * 1024));
    }

    #[test]
    fn a_group_above_ours_caps_us_and_its_cache_is_free() {
        let second_version = [
            MACHINE,
            ("/proc/self/cgroup", "0::/job/step\n"),
            ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/job/memory.max", "1000\n"),
            ("/sys/fs/cgroup/job/memory.current", "900\n"),
            ("/sys/fs/cgroup/job/memory.stat", "anon 200\ninactive_file 400\nactive_file 300\n"),
        ];
        assert_eq!(with(&second_version), Some(800));
        let first_version_in_a_container = [
            MACHINE,
            ("/proc/self/cgroup", "5:cpu:/\n4:memory:/docker/f00\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "3000\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "500\n"),
        ];
        assert_eq!(with(&first_version_in_a_container), Some(2500));
    }
}
