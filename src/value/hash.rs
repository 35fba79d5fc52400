//! Hashes that are stored or published, and so must be the same on every machine and in every release.

use sha2::{Digest, Sha256};

/// The first half of the SHA-256 of `parts`, which are kept apart by their lengths.
pub(crate) fn hash<P: AsRef<[u8]>>(parts: impl IntoIterator<Item = P>) -> u128 {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.as_ref().len() as u32).to_be_bytes());
        hasher.update(part);
    }
    hasher.finalize().iter().take(16).fold(0, |hash, &byte| hash << 8 | u128::from(byte))
}

/// The top `5 * length` bits of `hash` in lower-case base 32.
pub(crate) fn base32(hash: u128, length: usize) -> String {
    const ALPHABET: &[u8; 32] = b"abcdefghijklmnopqrstuvwxyz234567";
    (0..length).map(|digit| char::from(ALPHABET[(hash << (5 * digit) >> 123) as usize])).collect()
}

/// 160 random bits in lower-case base 32, for tokens and keys.
pub(crate) fn random_text() -> std::io::Result<String> {
    let half = || {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| std::io::Error::other(error.to_string()))?;
        std::io::Result::Ok(base32(u128::from_be_bytes(bytes), 16))
    };
    Ok(half()? + &half()?)
}
