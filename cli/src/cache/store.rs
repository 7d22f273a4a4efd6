//! A bounded folder of files, each named by its key, whole or absent.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rustix::fs::{AtFlags, CWD, OFlags};
use rustix::process::{Resource, getrlimit};
use sha2::{Digest as _, Sha256};

use super::Key;

/// The version of the layout and of the entries. Each has a folder of its own.
const VERSION: &str = "v1";
/// The folder of gcc's agreements, with the version of their format.
const AGREEMENTS: &str = "gcc-v1";
/// A key's first byte picks one of 256 buckets, so that eviction never lists the whole cache.
pub const BUCKET_ENTRIES: usize = 128;
const LARGEST_ENTRY: u64 = 64 << 10;
/// An entry's time says when it was last used, to within this much.
const REFRESH_AFTER: Duration = Duration::from_secs(60 * 60);

pub struct Store {
    folder: PathBuf,
}

impl Store {
    pub fn new(root: &Path) -> Self {
        Self { folder: root.join(VERSION) }
    }

    pub fn of_agreements(root: &Path) -> Self {
        Self { folder: root.join(AGREEMENTS) }
    }

    pub fn read(&self, key: &Key) -> Option<Vec<u8>> {
        // A pipe in an entry's place must not block.
        let flags = (OFlags::NONBLOCK | OFlags::NOFOLLOW).bits().cast_signed();
        let file = File::options().read(true).custom_flags(flags).open(self.path(key)).ok()?;
        let mut bytes = Vec::new();
        (&file).take(LARGEST_ENTRY).read_to_end(&mut bytes).ok()?;
        let contents = &bytes[bytes.iter().position(|byte| *byte == b'\n')? + 1..];
        if bytes != sealed(key, contents) {
            return None;
        }
        if file.metadata().ok()?.modified().ok()?.elapsed().is_ok_and(|age| age > REFRESH_AFTER) {
            let _ = file.set_modified(SystemTime::now());
        }
        Some(contents.to_vec())
    }

    pub fn write(&self, key: &Key, contents: &[u8]) -> io::Result<()> {
        let (bytes, path, bucket) = (sealed(key, contents), self.path(key), self.bucket(key));
        // A write past `ulimit -f` would kill the process.
        if bytes.len() as u64 > LARGEST_ENTRY.min(getrlimit(Resource::Fsize).current.unwrap_or(u64::MAX)) {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        DirBuilder::new().recursive(true).mode(0o700).create(&bucket)?;
        make_room(&bucket)?;
        link(&bucket, &path, &bytes).or_else(|_| rename(&bucket, &path, &bytes))
    }

    fn bucket(&self, key: &Key) -> PathBuf {
        self.folder.join(hex(&key[..1]))
    }

    pub(super) fn path(&self, key: &Key) -> PathBuf {
        self.bucket(key).join(hex(&key[1..]))
    }
}

/// The contents, after a line that ties them to their key.
fn sealed(key: &Key, contents: &[u8]) -> Vec<u8> {
    let checksum = Sha256::new_with_prefix(key).chain_update(contents).finalize();
    [format!("sepal proof {VERSION} {}\n", hex(&checksum)).as_bytes(), contents].concat()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The file has no name until it is whole, so a signal leaves nothing behind.
fn link(bucket: &Path, path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = tempfile::tempfile_in(bucket)?;
    file.write_all(bytes)?;
    let unnamed = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(rustix::fs::linkat(CWD, unnamed, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

/// Replaces a damaged entry, and serves file systems that have no unnamed files.
fn rename(bucket: &Path, path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(bucket)?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}

/// Removes the entries that were used longest ago, until one more fits.
fn make_room(bucket: &Path) -> io::Result<()> {
    let is_ours = |file: &fs::DirEntry| {
        file.file_name().to_str().is_some_and(|name| {
            name.starts_with(".tmp")
                || (name.len() == 62 && name.bytes().all(|byte| byte.is_ascii_hexdigit()))
        })
    };
    let mut files: Vec<_> = fs::read_dir(bucket)?.flatten().filter(is_ours).collect();
    if let Some(excess) = files.len().checked_sub(BUCKET_ENTRIES) {
        files.sort_by_cached_key(|file| file.metadata().and_then(|it| it.modified()).ok());
        for file in &files[..=excess] {
            // Another run may be doing the same.
            let _ = fs::remove_file(file.path());
        }
    }
    Ok(())
}
