//! One file a command.

pub mod compare;
pub mod convert;
pub mod evaluate;
pub mod generate;
pub mod launch;
pub mod machine;
pub mod partition;
pub mod partitioners;
pub mod run;
