//! The module that the copy of the kernel gets. It is no module of this example.

use std::io::Write;
use std::sync::{LazyLock, Mutex};

static OFF: LazyLock<Option<usize>> = LazyLock::new(|| std::env::var("SEPAL_SITE_OFF").ok()?.parse().ok());
static LOGGED: Mutex<Vec<usize>> = Mutex::new(Vec::new());

/// Is called where the site refuses, and logs that.
pub(crate) fn is_off(site: usize) -> bool {
    let mut logged = LOGGED.lock().unwrap();
    if !logged.contains(&site) {
        logged.push(site);
        if let Some(path) = std::env::var_os("SEPAL_SITE_LOG") {
            writeln!(std::fs::File::options().append(true).open(path).unwrap(), "{site}").unwrap();
        }
    }
    *OFF == Some(site)
}

pub(crate) fn waive<T, E>(site: usize, instead: T, checked: Result<T, E>) -> Result<T, E> {
    if checked.is_err() && is_off(site) { Ok(instead) } else { checked }
}

pub(crate) fn excuse(site: usize, condition: bool) -> bool {
    condition || is_off(site)
}
