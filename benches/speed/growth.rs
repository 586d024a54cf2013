//! Checks that no method's time grows much faster than its input.

use std::process::Command;

use streamcut_partitioners::{METHODS, Setup, Spec};

use crate::{PROGRAM, Result, median_of, print_row, time};

const AT_MOST: f64 = 15.0;

/// Times each method on a million edges and more beside a tenth of them; says whether all kept pace.
pub fn run(only: &str, runs: u8) -> Result<bool> {
    let folder = tempfile::tempdir()?;
    let path = |name: &str, scale: u32| folder.path().join(format!("{name}-{scale}.txt"));
    for scale in [1, 10] {
        let star = (1..=100_000 * scale).map(|leaf| format!("0 {leaf}\n"));
        std::fs::write(path("star", scale), star.collect::<String>())?;
        let generate = format!("generate rmat --vertices {} -o", 50_000 * scale);
        time(Command::new(PROGRAM).args(generate.split(' ')).arg(path("rmat", scale)))?;
    }
    let mut all_met = true;
    for method in METHODS.iter().filter(|method| method.name.contains(only)) {
        let spec: Spec = method.name.parse()?;
        let parts = (1..=32).rfind(|&parts| spec.check(&Setup::new(parts)).is_ok()).unwrap_or(1);
        let flags = format!("partition -k {parts} -p {spec}");
        for graph in ["star", "rmat"] {
            let once =
                |scale| time(Command::new(PROGRAM).args(flags.split(' ')).arg(path(graph, scale)));
            let times = median_of(runs, || Ok([once(10)?, once(1)?]))?;
            all_met &=
                print_row(graph, &format!("{flags} against a tenth of the edges"), times, AT_MOST);
        }
    }
    Ok(all_met)
}
