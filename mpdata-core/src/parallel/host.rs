//! The memory and the cores that this rank may use of the machine that it runs on.

use std::fs;
use std::num::NonZero;
use std::path::Path;

use super::ranks::{Ranks, digest};
use crate::error::Result;

/// The limit in bytes where the system tells none.
const UNKNOWN_MEMORY: f64 = (1_u64 << 46) as f64;
/// How many of its memory limits a rank compares with the other ranks', from the tightest on.
const COMPARED_LIMITS: usize = 8;

/// One rank's part of its machine.
pub(crate) struct Host {
    /// In bytes, with swap.
    pub memory: f64,
    cores: usize,
}

/// The bytes that all processes of a group may use together.
#[derive(Debug, PartialEq)]
struct Limit {
    /// The path of a cgroup, or nothing for the whole machine.
    group: String,
    bytes: f64,
}

impl Host {
    /// Divides each memory limit, and the cores, equally among the ranks that have them in common.
    /// All ranks must call it together.
    pub fn of(ranks: &Ranks) -> Self {
        let root = Path::new("/");
        let mut limits = memory_limits(root);
        limits.sort_by(|a, b| a.bytes.total_cmp(&b.bytes));

        let node = ranks.node();
        let key = |resource: &str| digest((&node, resource));
        let cpus = entry(&root.join("proc/self/status"), "Cpus_allowed_list:");
        let mut mine = [0; 1 + COMPARED_LIMITS];
        mine[0] = key(&format!("cpus {cpus:?}"));
        for (slot, limit) in mine[1..].iter_mut().zip(&limits) {
            *slot = key(&limit.group);
        }
        let all = ranks.all_gather(&mine);
        let users = |key: u64| all.iter().filter(|&&other| other == key).count();

        let parts =
            limits.iter().zip(&mine[1..]).map(|(limit, &key)| limit.bytes / users(key) as f64);
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self {
            memory: parts.fold(UNKNOWN_MEMORY, f64::min),
            cores: (cores / users(mine[0])).max(1),
        }
    }

    /// The most threads to use: those `given` to the builder, or else named by the environment, or
    /// else one per core if MPI allows threads.
    pub fn threads(&self, given: Option<usize>, ranks: &Ranks) -> Result<usize> {
        // OpenMP takes a list with one count per level of nesting.
        let from = |name| std::env::var(name).ok()?.split(',').next()?.trim().parse().ok();
        let named = from("RAYON_NUM_THREADS").or_else(|| from("OMP_NUM_THREADS"));
        let default = if ranks.allow_threads() { self.cores } else { 1 };
        let threads = given.or(named.map(NonZero::get)).unwrap_or(default);
        ranks.check_threading(threads).map(|()| threads)
    }
}

/// The word after `key` in a table of Linux's.
fn entry(path: &Path, key: &str) -> Option<String> {
    let table = fs::read_to_string(path).ok()?;
    let rest = table.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next().map(String::from)
}

/// The machine's memory and swap, and the limit of each cgroup that holds this process, from the
/// files under `root`.
fn memory_limits(root: &Path) -> Vec<Limit> {
    let number = |path: &Path, key| entry(path, key)?.parse::<f64>().ok();
    let installed =
        |key| number(&root.join("proc/meminfo"), key).map(|kilobytes| 1024.0 * kilobytes);
    let swap = installed("SwapTotal:").unwrap_or(0.0);
    let machine =
        installed("MemTotal:").map(|memory| Limit { group: String::new(), bytes: memory + swap });
    let mut limits = Vec::from_iter(machine);

    // Each line is `number:controllers:path`, with no controllers in version 2 of cgroups.
    for line in fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default().lines() {
        let (mount, path) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", path] => ("sys/fs/cgroup", path),
            [_, controllers, path] if controllers.split(',').any(|name| name == "memory") => {
                ("sys/fs/cgroup/memory", path)
            }
            _ => continue,
        };
        for group in Path::new(path.trim_start_matches('/')).ancestors() {
            let folder = root.join(mount).join(group);
            let read = |name| number(&folder.join(name), "");
            let or_endless = |name| read(name).unwrap_or(f64::INFINITY);
            let version_2 =
                read("memory.max").map(|max| max + swap.min(or_endless("memory.swap.max")));
            let version_1 = read("memory.limit_in_bytes")
                .map(|max| (max + swap).min(or_endless("memory.memsw.limit_in_bytes")));
            let group = format!("/{}", group.display());
            limits.extend(version_2.or(version_1).map(|bytes| Limit { group, bytes }));
        }
    }
    limits
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limits_under(files: &[(&str, &str)]) -> Vec<(String, f64)> {
        let root = tempfile::tempdir().unwrap();
        let machine = ("proc/meminfo", "MemTotal:  8 kB\nMemFree: 1 kB\nSwapTotal: 1 kB\n");
        for (name, text) in files.iter().chain([&machine]) {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap())
                .and_then(|()| fs::write(path, text))
                .unwrap();
        }
        memory_limits(root.path()).into_iter().map(|limit| (limit.group, limit.bytes)).collect()
    }

    #[test]
    fn each_enclosing_cgroup_of_version_2_sets_a_limit() {
        let found = limits_under(&[
            ("proc/self/cgroup", "0::/job/step/task\n"),
            ("sys/fs/cgroup/job/memory.max", "3000\n"),
            ("sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/job/step/task/memory.max", "2000\n"),
            ("sys/fs/cgroup/job/step/task/memory.swap.max", "0\n"),
        ]);
        let expected = [("", 9216.0), ("/job/step/task", 2000.0), ("/job", 4024.0)];
        assert_eq!(found, expected.map(|(group, bytes)| (group.to_owned(), bytes)));
    }

    #[test]
    fn a_container_of_version_1_has_its_limit_at_the_mount() {
        let found = limits_under(&[
            ("proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/1f\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "2000\n"),
            ("sys/fs/cgroup/memory/memory.memsw.limit_in_bytes", "2500\n"),
        ]);
        assert_eq!(found, [(String::new(), 9216.0), ("/".to_owned(), 2500.0)]);
    }
}
