//! `streamcut._native`, the extension module of the Python package.
//!
//! The Python code beside it turns its caller's objects into [`table::Table`]s, starts a [`run::Run`], and
//! waits for that. No thread of a run ever needs the interpreter.

mod allocator;
mod array;
mod edge_parts;
mod ids;
mod request;
mod rows;
mod run;
mod table;
mod vertex_weights;

use pyo3::prelude::*;

pyo3::import_exception!(streamcut._errors, Error);

/// `error` as the package's exception.
fn exception(error: impl ToString) -> PyErr {
    Error::new_err(error.to_string())
}

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{run::Run, table::Table};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Is the `streamcut` program, which the file `program` starts. Gives its exit status.
    #[pyfunction]
    fn command(py: Python, program: PathBuf, arguments: Vec<OsString>) -> u8 {
        py.detach(|| streamcut::program::main(arguments, Some(program)))
    }

    #[pymodule_init]
    fn init(_module: &Bound<PyModule>) -> PyResult<()> {
        // The hook belongs to this module's own copy of Rust's library, so no other module is affected.
        streamcut::program::silence_panics();
        Ok(())
    }
}
