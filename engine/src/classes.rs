//! The files of `--classes`, whose rows are `vertex class`.
//!
//! Such a row is read as an edge from the vertex to the class, so every kind of table will do.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use streamcut_graph::ids::{Id, Names};
use streamcut_graph::random::{hash_bytes, mix};
use streamcut_graph::read::{
    EdgeStream, Header, IdSpelling, Input, InputNeeds, Origin, Progress, ReadOptions, Sides,
};
use streamcut_graph::write::is_standard;
use streamcut_graph::{Error, Result, Vertex, WarningKind};
use streamcut_partitioners::Classes;

use crate::config::Config;

/// What a header may call its columns, where the ids cannot tell it from a row.
const COLUMN_NAMES: [&str; 10] =
    ["vertex", "node", "id", "node_id", "name", "class", "type", "ntype", "label", "split"];

/// One table of classes.
#[derive(Clone, Debug)]
pub struct ClassFile {
    origin: Origin,
    /// The cells of a pipe, row after row, since it can be read only once.
    kept: Arc<OnceLock<Result<Names>>>,
}

impl ClassFile {
    /// The table that is read from `origin`.
    pub fn new(origin: Origin) -> Self {
        Self { origin, kept: Arc::default() }
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.origin
    }

    fn can_repeat(&self) -> bool {
        Origin::abilities_of(std::slice::from_ref(&self.origin), &ReadOptions::default()).can_repeat
    }

    /// The doubts about graphs do not apply to it, so its warnings are not shown.
    fn input(&self, config: &Config) -> Result<Input> {
        let options = ReadOptions {
            header: Header::No,
            sides: Some(Sides::One),
            encoding: config.read.encoding.clone(),
            ids: Some(config.read.ids.unwrap_or(IdSpelling::Text)),
            forgets_ids: true,
            ..ReadOptions::default()
        };
        Input::new(std::slice::from_ref(&self.origin), options, &config.scratch())
    }

    /// Looks at its start, so that a file that is missing or wrong shows before the graph is read.
    fn check(&self, config: &Config) -> Result<()> {
        if !self.can_repeat() {
            return Ok(());
        }
        let inspection = self.input(config)?.inspect(1);
        for (layout, _) in inspection.files.iter().filter(|(layout, _)| !layout.left.is_empty()) {
            let message = format!(
                "--classes {}: only its first two columns are read, as the vertex and its class; \
                 give each further kind of class a file of its own",
                layout.file
            );
            config.read.warnings.warn(WarningKind::Columns, message)?;
        }
        inspection.error.map_or(Ok(()), Err)
    }

    fn play(&self, config: &Config, visit: &mut dyn FnMut(Id, Id)) -> Result<()> {
        let stream =
            EdgeStream::open(self.input(config)?, InputNeeds::Nothing, Progress::default())?;
        let played = stream.play("reading", &mut |batch| {
            let ids = batch.own_ids.map(|own| own.ids).unwrap_or_default();
            batch.edges.iter().for_each(|row| visit(ids.get(row.src), ids.get(row.dst)));
            Ok(())
        });
        played.map(drop)
    }

    /// Lets `visit` have the vertex and the class of each row, a header's too.
    fn for_each_row(&self, config: &Config, mut visit: impl FnMut(Id, Id)) -> Result<()> {
        if self.can_repeat() {
            return self.play(config, &mut visit);
        }
        let kept = self.kept.get_or_init(|| {
            let mut cells = Names::default();
            self.play(config, &mut |id, class| {
                [id, class].into_iter().for_each(|cell| cells.push(cell))
            })?;
            Ok(cells)
        });
        let cells = kept.as_ref().map_err(Error::clone)?;
        for first in (0..cells.len() as u32).step_by(2) {
            visit(cells.get(Vertex(first)), cells.get(Vertex(first + 1)));
        }
        Ok(())
    }

    /// Adds its classes to `classes`, with the members that are `wanted`.
    fn add_to(
        &self,
        classes: &mut Classes,
        config: &Config,
        is_two_sided: bool,
        wanted: impl Fn(Id) -> bool,
    ) -> Result<()> {
        let (earlier, mut numbers, mut scratch) =
            (classes.names.len(), HashMap::<String, usize>::default(), Vec::new());
        let mut add = |numbers: &mut HashMap<String, usize>, id: &str, class: String| {
            let next = earlier + numbers.len();
            let number = *numbers.entry(class).or_insert_with_key(|class| {
                let is_taken = classes.names[..earlier].contains(class);
                classes.names.push(if is_taken {
                    format!("{class} of {}", self.origin)
                } else {
                    class.clone()
                });
                next
            });
            let id = Id::typed(id, is_two_sided, &mut scratch);
            if wanted(id) {
                classes.members.push(id, number, 1);
            }
        };
        // Whether the first row is a header shows only from the others.
        let (mut first, mut are_integers) = (None, true);
        self.for_each_row(config, |id, class| match first {
            None => first = Some((id.to_string(), class.to_string(), id.is_integer())),
            Some(_) => {
                are_integers &= id.is_integer();
                add(&mut numbers, &id.to_string(), class.to_string());
            }
        })?;
        if let Some((id, class, is_integer)) = first {
            let has_usual_name =
                [&id, &class].iter().any(|cell| COLUMN_NAMES.contains(&&cell.to_lowercase()[..]));
            let stands_out = has_usual_name || (are_integers && !numbers.is_empty());
            let is_file = matches!(self.origin, Origin::Named(_));
            if !is_file || is_integer || numbers.contains_key(&class) || !stands_out {
                add(&mut numbers, &id, class);
            }
        }
        if numbers.is_empty() {
            return Err(Error::failed(format!(
                "--classes {}: it has no row of a vertex and its class",
                self.origin
            )));
        }
        Ok(())
    }
}

/// Refuses files of classes that cannot be read.
pub(crate) fn check(config: &Config) -> Result<()> {
    let origins = config.classes.iter().map(ClassFile::origin).chain(&config.inputs);
    let on_stdin =
        origins.filter(|origin| matches!(origin, Origin::Named(name) if is_standard(name)));
    if on_stdin.count() > 1 {
        return Err(Error::usage("standard input can be named only once"));
    }
    config.classes.iter().try_for_each(|file| file.check(config))
}

/// The classes of these `files`, with the members that are `wanted`. If the graph `is_two_sided`, an id
/// may start with `left:` or `right:`.
pub(crate) fn read(
    files: &[ClassFile],
    config: &Config,
    is_two_sided: bool,
    wanted: impl Fn(Id) -> bool,
) -> Result<Classes> {
    let mut classes = Classes::default();
    for file in files {
        file.add_to(&mut classes, config, is_two_sided, &wanted)?;
    }
    Ok(classes)
}

/// Whether a graph whose vertices have these `names` has two sides.
pub(crate) fn has_sides(names: &Names) -> bool {
    names.iter().next().is_some_and(|id| id.sided().0.is_some())
}

/// A checksum of all rows, by which a checkpoint knows them again.
pub(crate) fn checksum(config: &Config) -> Result<u64> {
    let mut sum = 0;
    for file in &config.classes {
        file.for_each_row(config, |id, class| {
            sum = mix(sum ^ hash_bytes(format!("{id}\t{class}").as_bytes()))
        })?;
    }
    Ok(sum)
}
