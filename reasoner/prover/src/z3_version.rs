//! Refuses a Z3 that is too old: the bindings misread one, or crash on it.

const OLDEST: (u32, u32) = (5, 5);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "Sepal needs Z3 {major}.{minor} or later, but loaded Z3 {0}; build it again with SEPAL_Z3_LIB_DIR unset, \
     or naming the folder of a newer one", major = OLDEST.0, minor = OLDEST.1
)]
pub struct OldZ3(String);

/// The version of the Z3 that this process has loaded.
pub fn z3_version() -> &'static str {
    z3::full_version()
}

pub fn check_z3_version() -> Result<(), OldZ3> {
    check(z3_version())
}

fn check(full_version: &str) -> Result<(), OldZ3> {
    let version = full_version.trim_start_matches("Z3 ");
    let mut numbers = version.split('.').map(|number| number.parse::<u32>().ok());
    match numbers.next().flatten().zip(numbers.next().flatten()) {
        Some(found) if found >= OLDEST => Ok(()),
        _ => Err(OldZ3(version.to_owned())),
    }
}

#[cfg(test)]
mod tests {
    use super::{check, check_z3_version};

    #[test]
    fn the_linked_z3_is_recent() {
        assert_eq!(check_z3_version(), Ok(()));
    }

    #[test]
    fn versions_compare_by_number() {
        for recent in ["5.5.0.0", "Z3 5.10.1.0 abc123", "6.0.0.0"] {
            assert!(check(recent).is_ok(), "{recent}");
        }
        for old in ["4.8.12.0", "Z3 4.16.0.0", "5.4.1.0", "unknown"] {
            assert!(check(old).is_err(), "{old}");
        }
    }
}
