//! Numbers for people to read.

/// A count with its thousands set apart.
pub fn grouped(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

/// A size in decimal units.
pub fn bytes(count: u64) -> String {
    indicatif::DecimalBytes(count).to_string()
}
