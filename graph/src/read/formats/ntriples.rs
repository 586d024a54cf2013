//! N-Triples and N-Quads: each statement is an edge from its subject to its object.
//!
//! An id is the term as N-Triples writes it, with its angle brackets. The predicate and the graph's
//! name are not read.

use oxttl::NQuadsParser;

use super::reader::Reader;
use crate::error::excerpt;
use crate::ids::Id;
use crate::read::Inclusion;
use crate::read::intake::{Fault, Intake};
use crate::read::text::lines::Lines;
use crate::{Extra, Result, WarningKind};

pub(super) struct NTriples(pub Lines);

impl Reader for NTriples {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        intake.layout.format = "N-Triples".into();
        intake.layout.ends = Some(["subject".into(), "object".into()]);
        intake.layout.left = vec!["predicate".into()];
        let mut literals = intake.options.literals;
        let is_statement = |line: &[u8]| !matches!(line.trim_ascii_start(), [] | [b'#', ..]);
        while let Some(line) = self.0.next_row(is_statement, || intake.flush())? {
            let added = add_statement(line, &mut literals, intake);
            intake.settle(added, |cause| self.0.error(cause))?;
        }
        Ok(())
    }
}

/// If the user has not said what becomes of `literals`, the first one warns and settles it.
fn add_statement(
    line: &[u8],
    literals: &mut Option<Inclusion>,
    intake: &mut Intake,
) -> Result<(), Fault> {
    // Published dumps are full of IRIs that a strict parser refuses, and here they are only names.
    let mut statements = NQuadsParser::new().lenient().for_slice(line);
    let statement = match (statements.next(), statements.next()) {
        (Some(Ok(statement)), None) => statement,
        (Some(Err(cause)), _) | (_, Some(Err(cause))) => {
            return Err(
                format!("{}: {}", crate::on_one_line(cause.message()), excerpt(line)).into()
            );
        }
        _ => return Err(format!("expected one statement: {}", excerpt(line)).into()),
    };
    let (subject, object) = (statement.subject.to_string(), statement.object.to_string());
    let subject = Id::checked(subject.as_bytes())?;
    if !statement.object.is_literal() || *literals == Some(Inclusion::Keep) {
        return intake.edge(subject, Id::checked(object.as_bytes())?, Extra::default());
    }
    if literals.replace(Inclusion::Drop).is_none() {
        let cause = "statements that end in a value and not in a resource are not read as edges; \
                     pass --literals drop, or --literals keep to make the values vertices";
        intake.warn(WarningKind::Literals, cause)?;
    }
    intake.record_without_edge(subject)
}
