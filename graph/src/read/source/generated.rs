//! A generated graph as a source.

use super::interface::{Abilities, Request, Source};
use crate::generate::Generator;
use crate::random::hash_bytes;
use crate::read::formats::Count;
use crate::read::intake::Intake;
use crate::{Error, Result};

impl Source for Generator {
    fn abilities(&self) -> Abilities {
        Abilities::ALL
    }

    fn read(&self, request: &Request, intake: &mut Intake) -> Result<()> {
        if !request.has_turn {
            return Ok(());
        }
        let name = format!("gen:{self}");
        intake.begin(&name);
        let error_at = |_, cause| Error::failed(format!("{name}: {cause}"));
        self.generate(request.scratch, &mut |pairs| intake.all_numbers(pairs, error_at))?;
        intake.end_file()
    }

    fn count(&self, request: &Request) -> Result<Option<Count>> {
        let edges = if request.has_turn { self.edges()? } else { 0 };
        Ok(Some(Count { edges, took_pass: false }))
    }

    fn fingerprint(&self) -> Option<u64> {
        Some(hash_bytes(self.to_string().as_bytes()))
    }
}
