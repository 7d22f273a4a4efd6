//! The open documents, and what was last found in each.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{PublishDiagnosticsParams, Uri};
use sepal_explain::Cancellation;

use super::diagnostics::Finding;
use super::{Client, place};
use crate::Options;

pub struct Workspace {
    options: Options,
    client: Client,
    open: Mutex<Open>,
}

#[derive(Default)]
struct Open {
    /// The one that was written last comes first.
    documents: Vec<Document>,
    /// Set, and replaced, at any change: each document may include any other.
    cancellation: Cancellation,
}

struct Document {
    uri: Uri,
    path: PathBuf,
    version: i32,
    text: Arc<str>,
    /// Absent until it has been checked since the last change.
    findings: Option<Arc<[Finding]>>,
}

/// One document, and the options that read all of them as they are now.
pub struct Snapshot {
    pub uri: Uri,
    pub path: PathBuf,
    pub options: Options,
}

impl Snapshot {
    pub fn is_stale(&self) -> bool {
        self.options.reasoner.cancellation.is_cancelled()
    }
}

impl Open {
    fn outdate(&mut self) {
        std::mem::take(&mut self.cancellation).cancel();
        self.documents.iter_mut().for_each(|document| document.findings = None);
    }
}

impl Workspace {
    pub(super) fn new(options: Options, client: Client) -> Self {
        Self { options, client, open: Mutex::default() }
    }

    /// Opens or changes a document. One that is no file is ignored.
    pub fn write(&self, uri: Uri, version: i32, text: String) {
        let Some(path) = place::path_of(&uri) else { return };
        let mut open = self.lock();
        open.documents.retain(|document| document.uri != uri);
        open.documents.insert(0, Document { uri, path, version, text: text.into(), findings: None });
        open.outdate();
    }

    pub fn close(&self, uri: &Uri) {
        let mut open = self.lock();
        open.documents.retain(|document| document.uri != *uri);
        open.outdate();
        self.publish(uri, None, &[]);
    }

    pub fn outdate(&self) {
        self.lock().outdate();
    }

    pub fn snapshot(&self, uri: &Uri) -> Option<Snapshot> {
        self.first(|document| document.uri == *uri)
    }

    pub fn next_unchecked(&self) -> Option<Snapshot> {
        self.first(|document| document.findings.is_none())
    }

    /// Absent while the document is being checked, since the places of older findings may have moved.
    pub fn findings(&self, uri: &Uri) -> Option<Arc<[Finding]>> {
        self.lock().documents.iter().find(|document| document.uri == *uri)?.findings.clone()
    }

    /// Keeps and publishes the findings, unless something has changed since the snapshot.
    pub fn report(&self, snapshot: &Snapshot, findings: Vec<Finding>) {
        let mut open = self.lock();
        let document = open.documents.iter_mut().find(|document| document.uri == snapshot.uri);
        if let Some(document) = document.filter(|_| !snapshot.is_stale()) {
            self.publish(&document.uri, Some(document.version), &findings);
            document.findings = Some(findings.into());
        }
    }

    fn first(&self, is_wanted: impl Fn(&Document) -> bool) -> Option<Snapshot> {
        let open = self.lock();
        let Document { uri, path, .. } = open.documents.iter().find(|document| is_wanted(document))?;
        let mut options = self.options.clone();
        options.database = options.database.or_else(|| nearest_database(path));
        options.reasoner.cancellation = open.cancellation.clone();
        open.documents.iter().for_each(|other| options.overlays.insert(&other.path, other.text.clone()));
        Some(Snapshot { uri: uri.clone(), path: path.clone(), options })
    }

    fn publish(&self, uri: &Uri, version: Option<i32>, findings: &[Finding]) {
        let diagnostics = findings.iter().map(|finding| finding.shown.clone()).collect();
        let parameters = PublishDiagnosticsParams::new(uri.clone(), diagnostics, version);
        self.client.send(Notification::new(PublishDiagnostics::METHOD.into(), parameters));
    }

    fn lock(&self) -> MutexGuard<'_, Open> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The compilation database in a folder above the file, or in that folder's `build`.
fn nearest_database(file: &Path) -> Option<PathBuf> {
    let folders = file.ancestors().skip(1).flat_map(|folder| [folder.to_owned(), folder.join("build")]);
    folders.map(|folder| folder.join("compile_commands.json")).find(|path| path.is_file())
}
