//! `sepal props`.

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};
use sepal_explain::{ItemId, Verifier};

use super::arguments::{Props, TableFormat};
use super::console::Console;
use crate::loaded::LoadedFile;
use crate::render::properties::{self, Row};
use crate::report::Exit;
use crate::verify::start_workers;
use crate::workers::guarded;
use crate::{Diagnostic, Error};

pub fn props(arguments: Props, console: &mut Console) -> Result<Exit, Error> {
    let (rows, diagnostics) = start_workers(None)?.install(|| {
        let file = LoadedFile::load(&arguments.file, &arguments.preprocessor.into());
        derive(&file, arguments.solver.into())
    });
    match arguments.format {
        TableFormat::Json => console.json(&properties::json(&rows, &diagnostics)),
        TableFormat::Human => {
            console.diagnostics(&diagnostics);
            if !rows.is_empty() || diagnostics.is_empty() {
                console.out(|out| properties::table(out, &rows));
            }
        }
    }
    Ok(Exit::of(&diagnostics))
}

fn derive(file: &LoadedFile, options: sepal_explain::Options) -> (Vec<Row>, Vec<Diagnostic>) {
    let (mut rows, mut diagnostics) = (Vec::new(), file.diagnostics());
    let Some(unit) = file.unit() else { return (rows, diagnostics) };
    let verifier = Verifier::new(unit, options);
    let items = verifier.items();
    let results: Vec<_> = items
        .par_iter()
        .filter_map(|item| {
            let ItemId::Type(id) = item.id else { return None };
            Some((item, guarded(|| verifier.properties(id))))
        })
        .collect();
    for (item, result) in results {
        let (name, location) = (item.name.to_string(), file.locate(item.span));
        match result {
            Ok(properties) => rows.push(Row { name, location, properties }),
            Err(panic) => {
                diagnostics.push(Diagnostic {
                    item: Some(name),
                    location: Some(location),
                    ..file.resolve(&panic)
                });
            }
        }
    }
    (rows, diagnostics)
}
