//! How much memory this process uses.

/// Resident and swapped bytes that no file backs. Zero where the system has no `/proc`.
pub(super) fn used() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = |name: &str| {
        let value = status.lines().find_map(|line| line.strip_prefix(name))?;
        value.trim_end_matches("kB").trim().parse::<u64>().ok()
    };
    let resident = kilobytes("RssAnon:").or_else(|| kilobytes("VmRSS:"));
    1024 * (resident.unwrap_or(0) + kilobytes("VmSwap:").unwrap_or(0))
}
