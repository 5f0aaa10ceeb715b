//! The hash behind names and digests.

use sha2::{Digest, Sha256};

/// The first `length` hexadecimal digits of the text's SHA-256.
pub(crate) fn hash(text: &str, length: usize) -> String {
    let bytes = Sha256::digest(text);
    bytes
        .iter()
        .take(length / 2)
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
